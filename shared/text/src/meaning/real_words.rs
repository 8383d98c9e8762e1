//! Tells a real word, which is meant as it is typed, from a typo.

use super::keys::{KEY_RULES, KeyRules};
use super::tables::{self, Concept};
use crate::language::{LANGUAGES, Language};

/// Shorter words have too many neighbours to guess among, and no name is longer.
const MISSPELT_NAME_LETTERS: std::ops::RangeInclusive<usize> = 5..=24;

fn languages_with_script_of(word: &str) -> impl Iterator<Item = (&'static KeyRules, &'static Language)> {
    let in_script = LANGUAGES.iter().filter(move |language| (language.stemming.is_in_script)(word));
    in_script.filter_map(|language| Some((KEY_RULES.iter().find(|rules| rules.code == language.code)?, language)))
}

/// Whether the thesaurus has this folded word as the name of something.
pub fn is_name(word: &str) -> bool {
    languages_with_script_of(word).any(|(rules, _)| tables::named(rules.name_key(&[word])).next().is_some())
}

/// Whether a folded word is a form of a word in the thesaurus or a word list, or a compound of two such.
pub fn is_real_word(word: &str) -> bool {
    let is_listed_in = |(rules, language): (&KeyRules, &Language)| {
        let is_listed = |word: &str| tables::has_word(rules.word_key(word));
        let halves = || (language.stemming.compounds.as_ref()?.halves)(word);
        is_listed(word) || halves().is_some_and(|halves| halves.iter().all(|half| half.len() > 3 && is_listed(half)))
    };
    is_name(word) || languages_with_script_of(word).any(is_listed_in)
}

/// Whether a folded word is in a word list that leaves names out.
pub(crate) fn is_common_word(word: &str) -> bool {
    languages_with_script_of(word).any(|(rules, _)| !rules.lists_names && tables::has_word(rules.word_key(word)))
}

/// The thesaurus's names that are one mistake away from a folded word, each with its concept.
pub fn names_near(word: &str) -> Vec<(String, Concept)> {
    let letters = Vec::from_iter(word.chars());
    let mut found = Vec::new();
    for (rules, _) in languages_with_script_of(word).filter(|_| MISSPELT_NAME_LETTERS.contains(&letters.len())) {
        for name in one_edit_away(&letters, rules.alphabet) {
            let spelling = rules.spelling_key(&[&name]);
            let concepts = tables::named(rules.name_key(&[&name])).filter(|(_, other)| *other == spelling);
            found.extend(concepts.map(|(concept, _)| (name.clone(), concept)));
        }
    }
    found
}

fn one_edit_away(letters: &[char], alphabet: &str) -> Vec<String> {
    let mut edited = Vec::new();
    for at in 0..=letters.len() {
        let (before, after) = letters.split_at(at);
        let mut replace = |removed: usize, inserted: &[char]| {
            edited
                .extend(after.get(removed..).map(|rest| String::from_iter(before.iter().chain(inserted).chain(rest))));
        };
        replace(1, &[]);
        if let [first, second, ..] = after {
            replace(2, &[*second, *first]);
        }
        for letter in alphabet.chars() {
            replace(0, &[letter]);
            replace(1, &[letter]);
        }
    }
    edited
}
