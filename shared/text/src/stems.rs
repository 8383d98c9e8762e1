//! The terms under which a word is indexed and searched.

use frostem::{Algorithm, Stemmer};

use crate::scripts::is_cyrillic;
use crate::tokens::{Kind, Token};

/// German stems are kept apart, so that `corner` does not find English `corn`.
pub(crate) const GERMAN_MARK: &str = "~";
/// Starts the term for a word exactly as it was spelt.
const SPELLING_MARK: &str = "=";

/// The Russian stem of a Cyrillic word, the English stem of a Latin one, and any other word as it is.
pub(crate) fn main_stem(word: &str) -> String {
    if word.starts_with(is_cyrillic) {
        Stemmer::new(Algorithm::Russian).stem(word).into_owned()
    } else if is_latin(word) {
        Stemmer::new(Algorithm::English).stem(irregular_singular(word).unwrap_or(word)).into_owned()
    } else {
        word.to_owned()
    }
}

pub(crate) fn is_latin(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_lowercase())
}

pub(crate) fn german_stem(word: &str) -> Option<String> {
    (is_latin(word) && word.len() > 1).then(|| [GERMAN_MARK, &Stemmer::new(Algorithm::German).stem(word)].concat())
}

/// Snowball takes many Russian nouns for verbs (диван, кровать) and knows no fleeting vowels (щенок, щенки).
/// These are the stems that the noun's other forms get.
pub(crate) fn russian_noun_stems(word: &str, main_stem: &str) -> Vec<String> {
    const ENDINGS: [char; 9] = ['а', 'е', 'и', 'о', 'у', 'ы', 'ю', 'я', 'ь'];
    let bare = word.strip_suffix(ENDINGS).unwrap_or(word);
    if !word.starts_with(is_cyrillic) || bare.ends_with(ENDINGS) || bare.ends_with('й') || bare.chars().count() < 3 {
        return Vec::new();
    }
    let fleeting = [("ок", "к"), ("ек", "к"), ("ец", "ц"), ("ер", "р"), ("ень", "н"), ("ол", "л"), ("ел", "л")];
    let shortened = fleeting.iter().find_map(|(long, short)| {
        word.strip_suffix(long).filter(|root| root.chars().count() >= 3).map(|root| [root, short].concat())
    });
    [bare.to_owned()].into_iter().chain(shortened).filter(|stem| stem != main_stem).collect()
}

/// The term for the word as spelt, unless that is its stem.
pub(crate) fn spelling_term(token: &Token, main_stem: &str) -> Option<String> {
    (token.kind == Kind::Letters && token.spelling() != main_stem).then(|| [SPELLING_MARK, token.spelling()].concat())
}

/// One term for two words in a row. It ranks neighbours higher, and is the term of the two written as one.
pub(crate) fn pair_term(first: &Token, second: &Token) -> String {
    match (first.kind, second.kind) {
        (Kind::Number, Kind::Number) => [&first.word, "_", &second.word].concat(),
        (Kind::Letters, Kind::Letters) => main_stem(&[first.word.as_str(), &second.word].concat()),
        _ => [first.word.as_str(), &second.word].concat(),
    }
}

/// The term of attached tokens written without their hyphens and dots. Numbers alone would run together.
pub(crate) fn compact_term(tokens: &[Token]) -> Option<String> {
    let compact: String = tokens.iter().map(|token| token.word.as_str()).collect();
    let is = |kind| tokens.iter().all(|token| token.kind == kind);
    (!is(Kind::Number) && compact.len() <= 200).then(|| if is(Kind::Letters) { main_stem(&compact) } else { compact })
}

pub(crate) fn irregular_singular(word: &str) -> Option<&'static str> {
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
