//! Nearby's text analysis and the reading of a query. Engines only ever see the terms made here.

mod compounds;
mod document;
mod fold;
mod forms;
mod highlight;
mod language;
mod parse;
mod plan;
mod query;
pub mod scripts;
mod stems;
mod thesaurus;
mod tokens;
mod units;
mod word;

pub use document::{AnalysedText, SATURATION};
pub use forms::forget_words_if_idle;
pub use highlight::Highlighter;
pub use language::is_stop_word;
pub use plan::{Clause, Field, TextPlan, Wanted};
pub use query::Query;
pub use thesaurus::Thesaurus;
pub use word::{Word, clause_for, stem_terms};

/// Raise it when the terms or weights of any text change: indexes made with another version are rebuilt.
/// Saved searches are filed under terms too, so a change of stems needs a migration that files them anew.
pub const ANALYSER_VERSION: u32 = 1;

/// The folded words of a text, in order.
pub fn words(text: &str) -> Vec<String> {
    tokens::tokenize(text).filter(|token| token.kind != tokens::Kind::Symbol).map(|token| token.word).collect()
}

#[cfg(test)]
mod tests;
