//! The languages that Nearby reads, one module each. Search, alerts and the importer take their words from here.
//!
//! To add one, write its module, list it in [`LANGUAGES`] and raise [`ANALYSER_VERSION`].

mod column_words;
mod definition;
mod english;
mod german;
mod import_words;
mod russian;

pub use column_words::ColumnWords;
pub(crate) use definition::ConditionWords;
pub use definition::Language;
pub use import_words::{DOLLARS, ImportWords, Meanings};

/// Where the words of two languages clash, the earlier language wins.
pub static LANGUAGES: &[Language] = &[english::ENGLISH, german::GERMAN, russian::RUSSIAN];

/// Raise it when the terms or weights of any text change: indexes made with another version are rebuilt, and saved
/// searches are filed again under their new terms.
pub const ANALYSER_VERSION: u32 = 3;

/// The words that one list holds in all languages, such as `words_of_all(|language| language.import.yes)`.
pub fn words_of_all(list: fn(&Language) -> &'static [&'static str]) -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().flat_map(list).copied()
}
