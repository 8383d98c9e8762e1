//! Words with a fixed meaning, in any of the languages. The functions take folded text.

use std::sync::LazyLock;

use nearby_text::language::{LANGUAGES, Language, Meanings, words_of_all};

const YES_SIGNS: &[&str] = &["1", "1.0", "x", "+", "✓", "✔"];
const NO_SIGNS: &[&str] = &["0", "0.0"];
const NO_VALUE_SIGNS: &[&str] = &["-", "–", "—", "--", "\\n"];

/// What may follow a count.
pub static COUNT_UNITS: LazyLock<Vec<&str>> = LazyLock::new(|| words_of_all(|it| it.import.count_units).collect());
/// What may follow a distance.
pub static KILOMETRES: LazyLock<Vec<&str>> = LazyLock::new(|| words_of_all(|it| it.import.kilometres).collect());

/// Whether that list has the word in some language.
pub fn is_among(list: fn(&Language) -> &'static [&'static str], word: &str) -> bool {
    LANGUAGES.iter().any(|language| list(language).contains(&word))
}

fn meaning(meanings: fn(&Language) -> Meanings, text: &str) -> Option<&'static str> {
    let word = text.trim_end_matches('.');
    LANGUAGES.iter().flat_map(meanings).find(|(_, words)| words.contains(&word)).map(|(value, _)| *value)
}

pub fn flag(text: &str) -> Option<bool> {
    let word = text.trim_end_matches('.');
    if YES_SIGNS.contains(&word) || is_among(|language| language.import.yes, word) {
        return Some(true);
    }
    (NO_SIGNS.contains(&word) || is_among(|language| language.import.no, word)).then_some(false)
}

/// Whether a cell says that it has no value.
pub fn is_nothing(text: &str) -> bool {
    NO_VALUE_SIGNS.contains(&text) || is_among(|language| language.import.no_value, text)
}

pub fn is_total(text: &str) -> bool {
    is_among(|language| language.import.totals, text.trim_end_matches(':'))
}

/// Unlike the others, this takes the cell as it is written.
pub fn is_spreadsheet_error(text: &str) -> bool {
    is_among(|language| language.import.spreadsheet_errors, text)
}

pub fn listing_type(text: &str) -> Option<&'static str> {
    meaning(|language| language.import.listing_types, text)
}

pub fn named_status(text: &str) -> Option<&'static str> {
    meaning(|language| language.import.statuses, text)
}

pub fn named_availability(text: &str) -> Option<&'static str> {
    // As in https://schema.org/InStock.
    let word = text.rsplit_once("schema.org/").map_or(text, |(_, word)| word);
    meaning(|language| language.import.availabilities, word)
}
