//! Guesses whether a listing may be in a language, so that an English listing gets no German stems.

use crate::language::{LANGUAGES, Language};
use crate::stop_words::is_own_stop_word;
use crate::tokens::{Kind, Token};

/// Shorter words are in a dictionary by chance too often.
const SHORTEST_DICTIONARY_WORD: usize = 5;

/// How strongly a word speaks for the language or, below zero, against it. A listing gets the language's stems
/// unless the sum over its words is below zero. A script's main language needs no evidence.
pub(crate) fn evidence(language: &Language, token: &Token) -> i32 {
    let word = token.word.as_str();
    let stemming = &language.stemming;
    if stemming.prefix.is_none() || token.kind != Kind::Letters || !(word.is_ascii() || (stemming.is_in_script)(word)) {
        return 0;
    }
    let has_own_letter = |language: &Language| token.spelling().contains(language.detection.own_letters);
    let is_typical = |language: &Language| (language.detection.is_typical)(word);
    let mut others = LANGUAGES.iter().filter(|other| other.code != language.code);
    let is_in_dictionary = || stemming.compounds.as_ref().is_some_and(|it| (it.is_known)(token.spelling()));
    if has_own_letter(language) || is_own_stop_word(language, word) {
        3
    } else if is_typical(language) {
        2
    } else if others.any(|other| has_own_letter(other) || is_typical(other)) {
        -1
    } else if word.len() >= SHORTEST_DICTIONARY_WORD && is_in_dictionary() {
        1
    } else {
        0
    }
}
