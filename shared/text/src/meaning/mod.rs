//! What words mean: the built-in thesaurus of everyday things, and each language's list of real words.
//!
//! A listing is indexed under a term for each *concept* that its title names, and for the broader concepts of those.
//! A query's names and needs lead to the same terms, so a concept costs a search one look-up however many names it has.

mod grammar;
mod grammar_words;
mod keys;
mod listing;
mod names;
mod needs;
mod real_words;
mod tables;

pub(crate) use grammar_words::{is_grammar_word, is_statement_word};
pub(crate) use listing::concept_terms;
pub use listing::{concepts_named, name_in_title};
pub(crate) use names::{Name, Role, languages_of, names_in};
pub(crate) use needs::{NeedMatch, concepts_for_need};
pub(crate) use real_words::is_common_word;
pub use real_words::{is_name, is_real_word, names_near};
pub use tables::Concept;
