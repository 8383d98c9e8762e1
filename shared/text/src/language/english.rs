//! English, the main language of the Latin script.

use std::sync::LazyLock;

use frostem::Algorithm;
use rustc_hash::FxHashSet;

use super::column_words::ColumnWords;
use super::definition::{ConditionWords, Detection, Language, Notation, QueryWords, Stemming};
use super::import_words::{DOLLARS, ImportWords};
use crate::scripts::is_latin_word;

pub const ENGLISH: Language = Language {
    code: "en",
    stemming: Stemming { irregular_singular, ..Stemming::snowball(Algorithm::English, is_latin_word) },
    detection: Detection { own_letters: &[], is_typical },
    query: QueryWords {
        stop_words: "a an the and or of for to in on at by with from into is are am be i im me my we our you your \
            it its this that these those who whom what which where how any some anyone anybody someone somebody \
            something do does has have please would could should need needs needed want wants x",
        ambiguous_stop_words: &[],
        request_phrases: "looking to buy, looking for, searching for, search for, in search of, would like, id like, \
            to buy, can i get, can i buy, can i find, who can, who sells, can i, can you, can anyone, can someone, \
            find me, show me, help me find, is there, are there, near me, nearby, close by, for sale",
        or_operator: "OR",
        prepositions: "for with without in on to from of by at",
        thing_comes_first: false,
        is_describing,
        conditions: CONDITIONS,
    },
    units: &[
        ("inch", "inch inches"),
        ("ft", "ft foot feet"),
        ("yard", "yd yds yard yards"),
        ("mm", "mm millimeter millimeters millimetre millimetres"),
        ("cm", "cm centimeter centimeters centimetre centimetres"),
        ("m", "m meter meters metre metres"),
        ("km", "km kilometer kilometers kilometre kilometres"),
        ("gallon", "gal gals gallon gallons"),
        ("quart", "qt quart quarts"),
        ("l", "l ltr liter liters litre litres"),
        ("ml", "ml milliliter milliliters millilitre millilitres"),
        ("lb", "lb lbs pound pounds"),
        ("oz", "oz ounce ounces"),
        ("gram", "gram grams gramme grammes"),
        ("mg", "mg milligram milligrams"),
        ("kg", "kg kgs kilo kilos kilogram kilograms"),
        ("volt", "v volt volts"),
        ("watt", "w watt watts"),
        ("kw", "kw kilowatt kilowatts"),
        ("amp", "amp amps ampere amperes"),
        ("hp", "hp horsepower"),
        ("mah", "mah"),
        ("ah", "ah"),
        ("hz", "hz hertz"),
        ("mhz", "mhz"),
        ("ghz", "ghz"),
        ("mb", "mb megabyte megabytes"),
        ("gb", "gb gigabyte gigabytes"),
        ("tb", "tb terabyte terabytes"),
        ("piece", "pc pcs piece pieces"),
        ("pack", "pk pack packs"),
        ("degree", "deg degree degrees"),
        ("celsius", "celsius"),
        ("fahrenheit", "fahrenheit"),
        ("dioptre", "dpt dioptre dioptres diopter diopters"),
        ("plus", "plus"),
    ],
    notation: NOTATION,
    wanted_markers: &["wanted", "needed", "wtb", "seeking"],
    import: IMPORT,
    columns: COLUMNS,
};

const NOTATION: Notation = Notation {
    unit_phrases: &[
        ("celsius", &["degrees celsius", "degree celsius", "degrees c", "degree c", "deg c"]),
        ("fahrenheit", &["degrees fahrenheit", "degree fahrenheit", "degrees f", "degree f", "deg f"]),
    ],
    doubtful_units: &[("inch", "in"), ("amp", "a"), ("gram", "g gr"), ("celsius", "c"), ("fahrenheit", "f")],
    minus: "minus",
    before_minus: &["to"],
    before_letter: "type class grade size model series category group letter vitamin vitamins usb",
    after_letter: &[],
};

const CONDITIONS: ConditionWords = ConditionWords {
    at_most: &[
        "under",
        "below",
        "less than",
        "cheaper than",
        "up to",
        "at most",
        "max",
        "maximum",
        "no more than",
        "for under",
        "for less than",
    ],
    at_least: &["over", "above", "more than", "at least", "from"],
    between: &["between"],
    and: &["and", "to"],
    free: &["for free", "free of charge", "giveaway", "to give away", "free to a good home"],
    free_at_start: &["free"],
    asking: &["looking", "searching", "find", "get", "show"],
    not_free: &[
        "delivery",
        "shipping",
        "postage",
        "quote",
        "quotes",
        "estimate",
        "parking",
        "wifi",
        "standing",
        "range",
        "weight",
        "weights",
        "time",
        "style",
        "flow",
        "wheel",
        "fall",
        "hand",
        "cancellation",
        "returns",
        "trial",
    ],
    anything: &["stuff", "things", "items", "anything", "everything"],
    near_me: &["near me", "nearby", "close by", "close to me", "around me", "in my area"],
    in_town: &["in", "near", "around"],
    not_before_town: &[
        "made", "built", "plug", "walk", "check", "born", "grown", "designed", "printed", "set", "lost", "all",
    ],
    town_endings: &[],
};

fn is_describing(word: &str) -> bool {
    const WORDS: &str = "black white red green blue yellow grey gray brown pink purple beige silver gold big large \
        small little medium long short tall wide heavy new old used cheap good best broken working vintage antique \
        wooden wood oak pine metal steel stainless aluminium aluminum brass bronze copper chrome leather cotton wool \
        plastic electric cordless outdoor indoor portable size width kids mens womens set pair kit \
        part replacement unit system machine equipment maker specialist expert person guy company";
    static SET: LazyLock<FxHashSet<&str>> = LazyLock::new(|| WORDS.split(' ').collect());
    SET.contains(word)
}

fn is_typical(word: &str) -> bool {
    let has_lone_c = word.as_bytes().windows(2).any(|pair| pair[0] == b'c' && !matches!(pair[1], b'h' | b'k'));
    has_lone_c
        || ["th", "sh", "wh", "oo", "ea", "ou", "oa", "igh"].iter().any(|part| word.contains(part))
        || ["y", "w", "ing", "ed", "ble", "tle", "dle"].iter().any(|ending| word.ends_with(ending))
        || matches!(word, "and" | "for" | "of" | "to" | "on")
}

fn irregular_singular(word: &str) -> Option<&'static str> {
    Some(match word {
        "men" | "mens" => "man",
        "women" | "womens" => "woman",
        "children" | "childrens" => "child",
        "feet" => "foot",
        "teeth" => "tooth",
        "mice" => "mouse",
        "geese" => "goose",
        "knives" => "knife",
        "wives" => "wife",
        "leaves" => "leaf",
        "loaves" => "loaf",
        "shelves" => "shelf",
        "bookshelves" => "bookshelf",
        "scarves" => "scarf",
        "halves" => "half",
        "calves" => "calf",
        "wolves" => "wolf",
        "hooves" => "hoof",
        "buses" => "bus",
        "lenses" => "lens",
        "cacti" => "cactus",
        "canvases" => "canvas",
        _ => return None,
    })
}

const IMPORT: ImportWords = ImportWords {
    headers: &[
        ("type", 1, "listing type"),
        ("external_id", 1, "sku"),
        ("external_id", 3, "item number, item no, part number, id, uuid, code"),
        ("external_id", 5, "ean, gtin"),
        ("title", 2, "product name, item name, name"),
        ("title", 4, "product, item, service, dish"),
        ("description", 2, "long description"),
        ("description", 3, "desc, body, details, short description"),
        ("description", 4, "summary, text"),
        ("category", 2, "categories"),
        ("category", 3, "category name, main category"),
        ("category", 5, "group, section, department, type"),
        ("price", 2, "selling price, retail price, unit price"),
        ("price", 3, "regular price, sale price, list price"),
        ("price", 4, "cost"),
        ("currency", 2, "currency code"),
        ("location", 1, "geometry, pickup location, service location, coordinates"),
        ("location", 2, "lat lng, lat lon, lat long, geo, geo point, geolocation, gps, wkt, position"),
        ("town", 1, "city"),
        ("town", 2, "locality, place, location"),
        ("region", 1, "state, province"),
        ("country", 1, "country code"),
        ("lat", 1, "latitude"),
        ("lat", 2, "geo lat, location lat, location latitude"),
        ("lng", 1, "longitude, lon, long"),
        ("lng", 2, "geo lng, geo lon, location lng, location lon, location longitude"),
        ("status", 2, "published, active"),
        ("availability_status", 1, "availability, in stock, available, stock status"),
        (
            "images",
            1,
            "image, image url, image urls, image link, image src, img, photo, photos, photo url, picture, pictures, \
             picture url",
        ),
        ("images", 2, "thumbnail"),
        ("tags", 1, "tag, labels"),
        ("search_keywords", 1, "keywords"),
        ("expires_at", 1, "expires, expires on, expiry, expiry date, expiration date, valid until, available until"),
        ("contact", 2, "phone"),
        ("contact", 3, "email"),
        ("brand", 2, "manufacturer"),
        ("brand", 3, "make, vendor"),
        ("price_unit", 1, "unit"),
        ("delivery_cost", 1, "shipping cost, delivery fee"),
        ("specifications", 1, "specs, attributes"),
        ("quantity_available", 1, "quantity, qty, stock, stock quantity, inventory"),
        ("delivery_available", 1, "delivery"),
        ("delivery_radius_km", 1, "delivery radius"),
        ("service_radius_km", 1, "service radius"),
        ("remote_service", 1, "remote"),
        ("duration_estimate", 1, "duration"),
        ("pickup_available", 1, "pickup"),
    ],
    header_fillers: &[
        "product", "item", "listing", "article", "in", "per", "pcs", "km", "html", "incl", "vat", "wgs84", "wgs",
    ],
    woocommerce_headers: &[],
    yes: &["yes", "y", "true", "t", "on"],
    no: &["no", "n", "false", "f", "off"],
    no_value: &["n/a", "na", "nan", "null", "none"],
    totals: &["total", "totals", "grand total", "sum"],
    spreadsheet_errors: &["#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"],
    listing_types: &[
        ("product", &["product", "products"]),
        ("service", &["service", "services"]),
        ("community", &["community"]),
    ],
    statuses: &[
        (
            "active",
            &[
                "active",
                "published",
                "publish",
                "live",
                "enabled",
                "visible",
                "public",
                "for sale",
                "unsold",
                "not sold",
            ],
        ),
        ("draft", &["draft", "pending", "unpublished", "staging", "-1"]),
        ("paused", &["paused", "inactive", "archived", "unlisted", "hidden", "private", "disabled"]),
        (
            "paused",
            &["hide", "invisible", "not visible", "offline", "reserved", "on hold", "deleted", "withdrawn", "ended"],
        ),
        ("sold", &["sold"]),
        ("suspended", &["suspended"]),
    ],
    availabilities: &[
        ("available", &["available", "in stock", "in_stock", "instock"]),
        (
            "out_of_stock",
            &[
                "out_of_stock",
                "out of stock",
                "outofstock",
                "sold out",
                "soldout",
                "not available",
                "unavailable",
                "discontinued",
            ],
        ),
    ],
    count_units: &["pcs", "pc", "pieces", "h", "hours"],
    kilometres: &["km"],
    currencies: &[(&["EUR"], &["euro", "euros"]), (DOLLARS, &["dollar", "dollars"])],
    price_free: &["free"],
    price_on_request: &["on request", "price on request", "poa"],
    price_negotiable: &["negotiable", "obo", "ono"],
    price_from: &["from "],
    price_per: &[" per "],
    months: [
        &["jan"],
        &["feb"],
        &["mar"],
        &["apr"],
        &["may"],
        &["jun"],
        &["jul"],
        &["aug"],
        &["sep"],
        &["oct"],
        &["nov"],
        &["dec"],
    ],
    weekdays: &["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
    date_fillers: &["st", "nd", "rd", "th", "of", "at", "t"],
    time_suffixes: &[],
};

const COLUMNS: ColumnWords = ColumnWords {
    headers: &[
        ("title", "ad title, post title, headline, heading, display name"),
        ("description", "full description, post content, content, ad text"),
        ("category", "category path, category title, primary category, collection, collections, kind"),
        ("price", "asking price, sell price, sales price, current price, final price, actual price, our price"),
        (
            "price",
            "price each, shop price, store price, gross price, price with tax, price incl tax, price tax included",
        ),
        ("currency", "currency id, currency symbol, price currency, curr, ccy"),
        ("status", "visible, visibility, enabled, listed, post status, publication status, sale status, ad status"),
        ("status", "sold, sold on, sold at, sold date, date sold, not sold, for sale, hidden, hide, not visible"),
        ("status", "archived, disabled, inactive, deleted, deleted at, draft, unpublished, paused"),
        ("availability_status", "sold out, out of stock, inventory status"),
        ("images", "main image, featured image, primary image, additional image, additional images, gallery, pic"),
        ("images", "additional image link, image links, photo link, photo urls, picture urls, pic url, img url"),
        ("negotiable", "obo, ono, best offer, accepts offers"),
        ("brand", "brand name, manufacturer name"),
        ("quantity_available", "available quantity, stock qty, stock level, on hand, quantity on hand, units stock"),
    ],
    fillers: &["is", "the", "of"],
    sale_prices: "sale price, special price, discount price, discounted price, offer price, promo price, reduced price",
    vague_prices: &["cost"],
    goods_modifiers: "",
    compound_heads: &[],
    compound_names: &[],
    // With the word in the languages whose files are likeliest to turn up.
    price: "*price* pricing cost costs msrp rrp srp mrp retail amount asking rent prix precio prezzo prijs preço cena",
    discount: "discount* surcharge markup markdown reduction rebate",
    sale: "sale special promo*",
    other_price: "cost costs purchas* buy buying bought paid wholesale* amount supplier trade dealer old* was previous \
                  original orig compare* strike* msrp rrp srp mrp recommended suggested list regular net excl* ex \
                  without before min* max* reserve average avg total* margin profit",
    currency: "*currenc* devise moneda valuta waluta",
    visibility: "sold hidden visib* invisible publish published unpublish* inactive archiv* deleted removed \
                 discontinued unlisted withdrawn",
    weak_visibility: "hide public private active enabled disabled status online offline live draft show display \
                      reserved listed",
    place: "site website web shop store storefront catalog* marketplace search sale ad post approval moderation is on \
            for from id code",
    other_subject: "ship* delivery postage freight tax* vat fee* deposit cleaning order* payment seo meta alt seller \
                    host owner user customer logo avatar icon review* warranty weight cent cents pence thousand* k mile* mi",
    count: "quantity qty count units number total",
    negation: "not no non",
    category: "categor*",
    id: "id code",
    parent: "parent*",
    name: "name title",
};
