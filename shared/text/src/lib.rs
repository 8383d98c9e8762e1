//! Nearby's languages, text analysis and query parser. Engines only ever see the terms made here.

mod detection;
mod document;
mod fold;
mod highlight;
pub mod language;
mod parse;
mod plan;
mod query;
pub mod scripts;
mod stems;
mod stop_words;
mod thesaurus;
mod tokens;
mod units;
mod word;
mod word_terms;

pub use document::{AnalysedText, SATURATION};
pub use highlight::Highlighter;
pub use language::ANALYSER_VERSION;
pub use plan::{Clause, Field, TextPlan, Wanted};
pub use query::Query;
pub use stop_words::{is_stop_word, is_wanted_marker};
pub use thesaurus::Thesaurus;
pub use word::{Word, clause_for, stem_terms};
pub use word_terms::forget_words_if_idle;

/// The folded words of a text, in order.
pub fn words(text: &str) -> Vec<String> {
    tokens::tokenize(text).filter(|token| token.kind != tokens::Kind::Symbol).map(|token| token.word).collect()
}

#[cfg(test)]
mod tests;
