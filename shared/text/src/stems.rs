//! The terms under which a word is indexed and searched.

use std::borrow::Cow;

use frostem::Stemmer;

use crate::language::{LANGUAGES, Language};
use crate::letters::is_single_letter;
use crate::tokens::{Kind, Token};

/// Starts the term for a word exactly as it was spelt.
const SPELLING_PREFIX: &str = "=";
/// Stands between the numbers of a pair.
pub(crate) const NUMBER_JOINT: &str = "_";

/// The main language of the word's script: English for a Latin word, Russian for a Cyrillic one.
fn main_language(word: &str) -> Option<&'static Language> {
    LANGUAGES.iter().find(|language| language.stemming.prefix.is_none() && (language.stemming.is_in_script)(word))
}

fn stem<'a>(language: &Language, word: &'a str) -> Cow<'a, str> {
    let singular = (language.stemming.irregular_singular)(word).unwrap_or(word);
    Stemmer::new(language.stemming.algorithm).stem(singular)
}

/// The word's stem in its script's main language, or the word itself if there is no such language.
pub(crate) fn main_stem(word: &str) -> String {
    main_language(word).map_or_else(|| word.to_owned(), |language| stem(language, word).into_owned())
}

/// Further stems in that language, where its stemmer does not bring all forms of the word together.
pub(crate) fn extra_stems(word: &str, main_stem: &str) -> Vec<String> {
    main_language(word).map_or_else(Vec::new, |language| (language.stemming.extra_stems)(word, main_stem))
}

/// The word's stem behind the language's prefix. `None` for a main language, or a word in another script.
pub(crate) fn prefixed_stem(language: &Language, word: &str) -> Option<String> {
    let prefix = language.stemming.prefix?;
    ((language.stemming.is_in_script)(word) && word.len() > 1).then(|| [prefix, &stem(language, word)].concat())
}

/// The word's stems in all languages of its script but the main one.
pub(crate) fn prefixed_stems(word: &str) -> impl Iterator<Item = String> {
    LANGUAGES.iter().filter_map(move |language| prefixed_stem(language, word))
}

/// The prefixed stems of a compound's parts. There are none in a language without compounds.
pub(crate) fn part_stems(language: &Language, spelling: &str) -> Vec<String> {
    let Some(compounds) = &language.stemming.compounds else { return Vec::new() };
    (compounds.parts)(spelling).iter().filter_map(|part| prefixed_stem(language, part)).collect()
}

/// The language of a prefixed stem, and the stem without its prefix.
pub(crate) fn split_prefix(term: &str) -> Option<(&'static Language, &str)> {
    LANGUAGES.iter().find_map(|language| Some((language, term.strip_prefix(language.stemming.prefix?)?)))
}

pub(crate) fn is_irregular_plural(word: &str) -> bool {
    LANGUAGES.iter().any(|language| (language.stemming.irregular_singular)(word).is_some())
}

/// The term for the word as spelt, unless that is its stem.
pub(crate) fn spelling_term(token: &Token, main_stem: &str) -> Option<String> {
    (token.kind == Kind::Letters && token.spelling() != main_stem).then(|| [SPELLING_PREFIX, token.spelling()].concat())
}

/// One term for two words in a row. It boosts listings that have them side by side, and equals the term of
/// the two written as one word.
pub(crate) fn pair_term(first: &Token, second: &Token) -> String {
    match (first.kind, second.kind) {
        (Kind::Number, Kind::Number) => [first.unsigned(), NUMBER_JOINT, second.unsigned()].concat(),
        (Kind::Letters, Kind::Letters) => joined_stem([first.word.as_str(), &second.word].concat(), second),
        _ => [first.word.as_str(), &second.word].concat(),
    }
}

/// The term of attached tokens written without their hyphens and dots. `None` for numbers alone: 2-4 is not 24.
pub(crate) fn compact_term(tokens: &[Token]) -> Option<String> {
    let compact: String = tokens.iter().map(|token| token.word.as_str()).collect();
    let is = |kind| tokens.iter().all(|token| token.kind == kind);
    let last = tokens.last().filter(|_| !is(Kind::Number) && compact.len() <= 200)?;
    Some(if is(Kind::Letters) { joined_stem(compact, last) } else { compact })
}

/// A stemmer would take the last letter of size S or класс А for an ending, and leave only the first word.
fn joined_stem(joined: String, last: &Token) -> String {
    if is_single_letter(&last.word) { joined } else { main_stem(&joined) }
}
