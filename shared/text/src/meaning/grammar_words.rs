//! Looks tokens up in the lists of `grammar.rs`.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::keys::KEY_RULES;
use crate::tokens::Token;

static GRAMMAR_WORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| KEY_RULES.iter().flat_map(|rules| rules.grammar.words()).collect());
static STATEMENT_WORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| KEY_RULES.iter().flat_map(|rules| rules.grammar.statement_words.split_whitespace()).collect());

/// Whether the word only builds a sentence.
pub(crate) fn is_grammar_word(token: &Token) -> bool {
    token.is_stop_word() || GRAMMAR_WORDS.contains(token.word.as_str())
}

pub(crate) fn is_statement_word(token: &Token) -> bool {
    STATEMENT_WORDS.contains(token.word.as_str()) && is_grammar_word(token)
}
