//! Units of measure. After a number, all spellings of a unit become one word.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::fold::{self, is_apostrophe, is_hyphen, is_letter, is_space};
use crate::language::LANGUAGES;

const INCH: &str = "inch";
const FOOT: &str = "ft";
pub(crate) const DEGREE: &str = "degree";
const CELSIUS: &str = "celsius";
const FAHRENHEIT: &str = "fahrenheit";
const DIOPTRE: &str = "dioptre";
/// The plus of S24+ is read as a unit: it belongs to what stands before it, and may be spelt out.
pub(crate) const PLUS: &str = "plus";

/// The second `°с` has a Cyrillic letter.
const SIGNS: &[(&str, &[&str])] = &[
    (DEGREE, &["°", "º", "˚"]),
    (CELSIUS, &["°c", "°с", "° c", "ºc", "ºс", "˚c", "˚с", "℃"]),
    (FAHRENHEIT, &["°f", "° f", "ºf", "˚f", "℉"]),
    (INCH, &["″", "′′"]),
    (FOOT, &["′"]),
];
const DOUBLE_QUOTES: [char; 4] = ['"', '“', '”', '„'];

type Spellings = FxHashMap<&'static str, &'static str>;

static NAMES: LazyLock<Spellings> = LazyLock::new(|| by_spelling(LANGUAGES.iter().flat_map(|it| it.units)));
static DOUBTFUL_NAMES: LazyLock<Spellings> =
    LazyLock::new(|| by_spelling(LANGUAGES.iter().flat_map(|it| it.notation.doubtful_units)));

/// Signs and spellings of several words with their units, by their first character. The longest comes first.
static PHRASES: LazyLock<FxHashMap<char, Vec<(&str, &str)>>> = LazyLock::new(|| {
    let mut phrases: FxHashMap<char, Vec<(&str, &str)>> = FxHashMap::default();
    for (name, spellings) in SIGNS.iter().chain(LANGUAGES.iter().flat_map(|it| it.notation.unit_phrases)) {
        for spelling in *spellings {
            phrases.entry(spelling.chars().next().unwrap_or_default()).or_default().push((spelling, name));
        }
    }
    phrases.values_mut().for_each(|phrases| phrases.sort_by_key(|(spelling, _)| Reverse(spelling.len())));
    phrases
});

fn by_spelling(units: impl Iterator<Item = &'static (&'static str, &'static str)>) -> Spellings {
    let mut names = Spellings::default();
    for (name, spellings) in units {
        for spelling in spellings.split_whitespace() {
            names.entry(spelling).or_insert(*name);
        }
    }
    names
}

/// The unit's name in the index.
pub(crate) fn unit(word: &str) -> Option<&'static str> {
    NAMES.get(word).copied()
}

/// The unit that a word may stand for after a number, though it often means something else.
pub(crate) fn doubtful_unit(word: &str) -> Option<&'static str> {
    DOUBTFUL_NAMES.get(word).copied()
}

/// Whether its values go below zero, so that a dash before its number is a minus.
pub(crate) fn takes_sign(name: &str) -> bool {
    matches!(name, DEGREE | CELSIUS | FAHRENHEIT | DIOPTRE)
}

/// Whether it only counts, and so may stand apart from its number: 2 pack, pack of 2.
pub(crate) fn is_count(name: &str) -> bool {
    matches!(name, "piece" | "pack")
}

/// The other units that may mean the same: 5° may be 5 °C, but 5 °F is not.
pub(crate) fn compatible_units(name: &str) -> &'static [&'static str] {
    match name {
        DEGREE => &[CELSIUS, FAHRENHEIT],
        CELSIUS | FAHRENHEIT => &[DEGREE],
        _ => &[],
    }
}

pub(crate) struct UnitInText {
    pub span: Range<usize>,
    pub name: &'static str,
    /// The folded word, if the unit is written as one word other than its name.
    pub written: Option<String>,
}

/// The unit of the number that ends at `number_end`. `has_minus` says that a dash stands before the number.
pub(crate) fn unit_after(text: &str, number_end: usize, has_minus: bool) -> Option<UnitInText> {
    let after = &text[number_end..];
    let rest = after.strip_prefix(is_hyphen).unwrap_or_else(|| after.trim_start_matches(is_space));
    let start = text.len() - rest.len();
    let gap = &text[number_end..start];
    let (length, name, written) = match phrase_at(rest).or_else(|| quote_at(text, start, gap)) {
        Some((length, name)) => (length, name, None),
        None => word_at(rest, gap, has_minus).map(|(length, name, word)| (length, name, Some(word)))?,
    };
    Some(UnitInText { span: start..start + length, name, written: written.filter(|word| word != name) })
}

fn phrase_at(text: &str) -> Option<(usize, &'static str)> {
    let length_of = |phrase: &str| {
        let mut rest = text.chars();
        let agrees =
            |wanted: char, found: char| wanted == fold::plain_lower_case(found) || (wanted == ' ' && is_space(found));
        let is_there = phrase.chars().all(|wanted| rest.next().is_some_and(|found| agrees(wanted, found)));
        let runs_on = || phrase.ends_with(char::is_alphabetic) && rest.as_str().starts_with(char::is_alphanumeric);
        (is_there && !runs_on()).then(|| text.len() - rest.as_str().len())
    };
    let phrases = PHRASES.get(&fold::plain_lower_case(text.chars().next()?))?;
    phrases.iter().find_map(|(phrase, name)| Some((length_of(phrase)?, *name)))
}

/// `"` and `''` for inches and `'` for feet, unless they open or close a quotation.
fn quote_at(text: &str, start: usize, gap: &str) -> Option<(usize, &'static str)> {
    let is_double_quote = |sign: char| DOUBLE_QUOTES.contains(&sign);
    let (before, rest) = text.split_at(start);
    let (after, name, is_quote): (_, _, &dyn Fn(char) -> bool) = match rest.strip_prefix(is_apostrophe) {
        Some(after) => match after.strip_prefix(is_apostrophe) {
            Some(after) => (after, INCH, &is_apostrophe),
            None => (after, FOOT, &is_apostrophe),
        },
        None => (rest.strip_prefix(is_double_quote)?, INCH, &is_double_quote),
    };
    let opens = !gap.is_empty() && after.starts_with(|next: char| !next.is_whitespace());
    // The 80's, and the Swiss 1'000.
    let joins = name == FOOT
        && ((after.starts_with(char::is_alphabetic) && !starts_with_times(after))
            || after.bytes().take_while(u8::is_ascii_digit).count() == 3);
    (!opens && !joins && !has_open_quote(before, is_quote)).then_some((rest.len() - after.len(), name))
}

fn has_open_quote(text: &str, is_quote: &dyn Fn(char) -> bool) -> bool {
    let Some((before, after)) = text.rsplit_once(is_quote) else { return false };
    let before = before.trim_end_matches(is_quote);
    let starts_word = before.chars().next_back().is_none_or(|last| last.is_whitespace() || "([-:".contains(last));
    let is_unit = after.starts_with(char::is_whitespace) && before.trim_end().ends_with(char::is_numeric);
    starts_word && !is_unit
}

/// Whether it starts with the x of 2 x 4, in either alphabet.
pub(crate) fn starts_with_times(text: &str) -> bool {
    let after = text.strip_prefix(['x', 'X', 'х', 'Х']);
    after.is_some_and(|after| after.trim_start().starts_with(char::is_numeric))
}

fn word_at(text: &str, gap: &str, has_minus: bool) -> Option<(usize, &'static str, String)> {
    let mut length = text.find(|c| !is_letter(c)).unwrap_or(text.len());
    // In 10cmx20cm the x is no part of the unit.
    let last_letter = text[..length].char_indices().next_back()?.0;
    if gap.is_empty() && starts_with_times(&text[last_letter..]) {
        length = last_letter;
    }
    let (typed, rest) = text.split_at(length);
    if rest.strip_prefix(is_apostrophe).is_some_and(|rest| rest.starts_with(is_letter)) {
        return None;
    }
    let spelling = fold::spelling(typed);
    let word = fold::without_accents(&spelling).unwrap_or(spelling);
    let name = match word.as_str() {
        "in" => is_inch(gap, rest).then_some(INCH)?,
        // In «до -30 с капюшоном» the letter is a preposition.
        "c" | "с" if has_minus && (gap.is_empty() || typed != "с") => CELSIUS,
        "f" if has_minus => FAHRENHEIT,
        _ => unit(&word)?,
    };
    Some((length, name, word))
}

/// Whether an `in` between this gap and this text can only be the unit. It is none in 2-in-1.
fn is_inch(gap: &str, rest: &str) -> bool {
    let goes_on = rest.starts_with(char::is_numeric) || (!gap.is_empty() && rest.starts_with(is_hyphen));
    let is_last_of_two = rest.strip_prefix(is_hyphen).is_some_and(|rest| rest.starts_with(char::is_numeric));
    let ends_measure = rest.is_empty() || rest.starts_with(['.', ',', ')']) || starts_with_times(rest.trim_start());
    ends_measure || !(gap.starts_with(is_space) || goes_on || is_last_of_two)
}
