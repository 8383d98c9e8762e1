//! Words with a fixed meaning, in English, German and Russian. All take folded text.

const YES: &[&str] = &["yes", "y", "true", "1", "1.0", "x", "+", "✓", "on", "ja", "j", "wahr", "да", "истина", "есть"];
const NO: &[&str] = &["no", "n", "false", "0", "0.0", "off", "nein", "falsch", "нет", "ложь"];
const NOTHING: &[&str] = &["-", "–", "—", "--", "n/a", "na", "nan", "null", "none", "k.a.", "k. a.", "н/д", "\\n"];
const TOTALS: &[&str] = &["total", "totals", "grand total", "sum", "summe", "gesamt", "gesamtsumme", "итого", "всего"];

type Meanings = &'static [(&'static str, &'static [&'static str])];

const TYPES: Meanings = &[
    ("product", &["products", "produkt", "ware", "товар"]),
    ("service", &["services", "dienstleistung", "leistung", "услуга"]),
    ("community", &[]),
];
const STATUSES: Meanings = &[
    (
        "active",
        &[
            "published",
            "publish",
            "live",
            "enabled",
            "aktiv",
            "veröffentlicht",
            "активно",
            "активен",
            "активный",
            "опубликован",
        ],
    ),
    ("draft", &["pending", "unpublished", "-1", "entwurf", "черновик"]),
    (
        "paused",
        &[
            "inactive",
            "archived",
            "unlisted",
            "hidden",
            "private",
            "disabled",
            "inaktiv",
            "pausiert",
            "неактивно",
            "неактивен",
            "архив",
        ],
    ),
    ("sold", &["verkauft", "продано", "продан"]),
    ("suspended", &[]),
];
const AVAILABILITIES: Meanings = &[
    ("available", &["in stock", "in_stock", "instock", "auf lager", "verfügbar", "lieferbar", "в наличии"]),
    ("out_of_stock", &["out of stock", "outofstock", "sold out", "ausverkauft", "nicht verfügbar", "нет в наличии"]),
];

fn meaning(meanings: Meanings, text: &str) -> Option<&'static str> {
    let word = text.trim_end_matches('.');
    meanings.iter().find(|(name, others)| *name == word || others.contains(&word)).map(|(name, _)| *name)
}

pub fn flag(text: &str) -> Option<bool> {
    let word = text.trim_end_matches('.');
    YES.contains(&word).then_some(true).or(NO.contains(&word).then_some(false))
}

/// Whether a cell says that it has no value.
pub fn is_nothing(text: &str) -> bool {
    NOTHING.contains(&text)
}

pub fn is_total(text: &str) -> bool {
    TOTALS.contains(&text.trim_end_matches(':'))
}

pub fn listing_type(text: &str) -> Option<&'static str> {
    meaning(TYPES, text)
}

/// Yes and no answer a column such as "Published".
pub fn status(text: &str) -> Option<&'static str> {
    meaning(STATUSES, text).or(flag(text).map(|is_on| if is_on { "active" } else { "draft" }))
}

/// Yes and no, or a number of items, answer a column such as "In stock".
pub fn availability(text: &str) -> Option<&'static str> {
    let in_stock = flag(text).or(text.parse::<i64>().ok().map(|items| items > 0));
    meaning(AVAILABILITIES, text).or(in_stock.map(|in_stock| if in_stock { "available" } else { "out_of_stock" }))
}
