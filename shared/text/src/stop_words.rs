//! Words that do not say what a query is about.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::{LANGUAGES, Language, words_of_all};

/// Each stop word, with the code of its language if only one language has it.
static STOP_WORDS: LazyLock<FxHashMap<&str, Option<&str>>> = LazyLock::new(|| {
    let mut stop_words = FxHashMap::default();
    for language in LANGUAGES {
        for word in language.query.stop_words.split_whitespace() {
            let owner = stop_words.entry(word).or_insert(Some(language.code));
            *owner = owner.filter(|code| *code == language.code);
        }
    }
    stop_words
});

static PREPOSITIONS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| LANGUAGES.iter().flat_map(|language| language.query.prepositions.split(' ')).collect());

static REQUEST_PHRASES: LazyLock<Vec<Vec<&str>>> = LazyLock::new(|| {
    let phrases = LANGUAGES.iter().flat_map(|language| language.query.request_phrases.split(','));
    phrases.map(|phrase| Vec::from_iter(phrase.split_whitespace())).filter(|words| !words.is_empty()).collect()
});

pub fn is_stop_word(folded: &str) -> bool {
    STOP_WORDS.contains_key(folded)
}

pub(crate) fn is_preposition(folded: &str) -> bool {
    PREPOSITIONS.contains(folded)
}

pub(crate) fn is_describing_word(folded: &str) -> bool {
    LANGUAGES.iter().any(|language| (language.query.is_describing)(folded))
}

/// Whether a word such as "wanted" marks a title as a request rather than an offer.
pub fn is_wanted_marker(word: &str) -> bool {
    let word = word.to_lowercase();
    words_of_all(|language| language.wanted_markers).any(|marker| marker == word)
}

/// Whether this language has the stop word and no other does.
pub(crate) fn is_own_stop_word(language: &Language, folded: &str) -> bool {
    STOP_WORDS.get(folded) == Some(&Some(language.code))
}

/// For each word of a query, whether it only phrases the request, as "looking for" does.
pub(crate) fn request_words(words: &[&str]) -> Vec<bool> {
    let mut is_request = vec![false; words.len()];
    for (start, word) in words.iter().enumerate() {
        is_request[start] |= LANGUAGES.iter().any(|language| {
            language.query.ambiguous_stop_words.contains(word)
                && words.iter().any(|other| is_own_stop_word(language, other))
        });
        if let Some(phrase) = REQUEST_PHRASES.iter().find(|phrase| words[start..].starts_with(phrase)) {
            is_request[start..start + phrase.len()].fill(true);
        }
    }
    is_request
}
