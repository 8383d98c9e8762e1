//! Nearby's languages, text analysis and query parser. Engines only ever see the terms made here.

mod conditions;
mod context_terms;
pub mod currency;
mod detection;
mod document;
mod fold;
mod highlight;
pub mod language;
mod letters;
pub mod meaning;
mod measures;
mod numbers;
mod parse;
mod plan;
mod prefix;
mod query;
mod query_context;
mod query_meaning;
pub mod scripts;
mod sorted_hashes;
mod stems;
mod stop_words;
mod thesaurus;
mod tokens;
mod town_names;
mod units;
mod word;
mod word_terms;

pub use conditions::Conditions;
pub use document::{AnalysedText, LONGEST_TITLE_START, SATURATION};
pub use highlight::Highlighter;
pub use language::ANALYSER_VERSION;
pub use plan::{Clause, Field, TextPlan, Wanted};
pub use query::Query;
pub use query_meaning::NeedMatching;
pub use sorted_hashes::position_of_hash;
pub use stop_words::{is_stop_word, is_wanted_marker};
pub use thesaurus::Thesaurus;
pub use town_names::{means_town, town_names};
pub use word::{Word, clause_for, stem_terms};
pub use word_terms::forget_words_if_idle;

/// The folded words of a text, in order.
pub fn words(text: &str) -> Vec<String> {
    tokens::tokenize(text).filter(|token| token.kind != tokens::Kind::Symbol).map(|token| token.word).collect()
}

#[cfg(test)]
mod notation_tests;
#[cfg(test)]
mod tests;
