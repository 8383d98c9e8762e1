//! Reads a query's words as concepts of the thesaurus, and finds its main word.

use crate::language::LANGUAGES;
use crate::meaning::{Concept, Name, NeedMatch, Role, concepts_for_need, languages_of, names_in};
use crate::stop_words::{is_describing_word, is_preposition};
use crate::tokens::{Kind, Token};
use crate::word::{Shape, Word};

/// Boosts, relative to a word as it was typed.
const BY_NAME: f32 = 0.5;
const BY_NEED: f32 = 0.6;
/// A need that shares just one word with the query must come from a query that reads like a sentence.
const WORDS_OF_A_SENTENCE: usize = 3;

/// How closely a query must resemble a need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeedMatching {
    /// It has every word of the need, and few others.
    Whole,
    /// It shares some words with a concept's needs and names. For a query that has found little.
    Loose,
}

/// A concept that stands in for some of the query's words.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reading {
    pub concept: Concept,
    /// Positions among the query's words.
    pub words: Vec<usize>,
    /// For each of those words.
    pub boost: f32,
    /// Whether it is the thing that the query asks for, so that listings of it rank above its accessories.
    pub is_the_thing: bool,
}

/// The tokens that the thesaurus may read, which are those outside of quotes and prefixes.
pub(crate) struct OpenTokens<'q> {
    text: &'q str,
    words: &'q [Word],
    tokens: Vec<Token>,
    /// For each token, the position of its word.
    word_at: Vec<usize>,
}

impl<'q> OpenTokens<'q> {
    pub fn of(text: &'q str, words: &'q [Word]) -> Self {
        let open = words.iter().enumerate().filter(|(_, word)| matches!(word.shape, Shape::Plain | Shape::Code));
        let (word_at, tokens) = open.flat_map(|(at, word)| word.tokens.iter().map(move |it| (at, it.clone()))).unzip();
        Self { text, words, tokens, word_at }
    }

    fn names(&self) -> Vec<Name> {
        names_in(self.text, &self.tokens, &languages_of(self.tokens.iter()))
    }

    /// The required words among those that these tokens belong to.
    fn required_words(&self, tokens: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut words = Vec::from_iter(tokens.into_iter().map(|at| self.word_at[at]));
        words.retain(|at| self.words[*at].required);
        words.dedup();
        words
    }

    pub fn readings(&self, needs: NeedMatching) -> Vec<Reading> {
        let names = self.names();
        let mut readings = self.need_readings(&names, needs);
        let is_in_a_need = Vec::from_iter(readings.iter().flat_map(|reading| reading.words.clone()));
        for name in &names {
            let words = self.required_words(name.tokens.clone());
            let is_the_thing = name.role == Role::Thing && !words.iter().any(|at| is_in_a_need.contains(at));
            let boost = BY_NAME / words.len() as f32;
            let senses = name.concepts.iter().filter(|_| !words.is_empty());
            readings.extend(senses.map(|concept| Reading {
                concept: *concept,
                words: words.clone(),
                boost,
                is_the_thing,
            }));
        }
        readings
    }

    fn need_readings(&self, names: &[Name], matching: NeedMatching) -> Vec<Reading> {
        let required = self.required_words(0..self.tokens.len());
        let name_words = Vec::from_iter(names.iter().map(|name| self.required_words(name.tokens.clone())));
        // A query that is just a name asks for that thing.
        if name_words.contains(&required) || self.words.windows(2).any(|pair| pair[0].group == pair[1].group) {
            return Vec::new();
        }
        let is_sentence = self.words.len() >= WORDS_OF_A_SENTENCE;
        let main_word = self.main_word_among(names);
        let main_word_is_a_name = main_word.is_some_and(|main| name_words.iter().any(|words| words.contains(&main)));
        let matches = concepts_for_need(&self.tokens, &languages_of(self.tokens.iter()), |found| {
            let shared = self.required_words(found.tokens.iter().copied());
            let is_within_a_name = name_words.iter().any(|words| shared.iter().all(|at| words.contains(at)));
            let is_whole = found.is_whole && 3 * shared.len() >= 2 * required.len() && !is_within_a_name;
            let has_main_word = main_word.is_some_and(|main| shared.contains(&main));
            let is_loose = match shared.len() {
                0 => false,
                1 => is_sentence && (has_main_word || !main_word_is_a_name),
                _ => !is_within_a_name,
            };
            is_whole || (matching == NeedMatching::Loose && is_loose)
        });
        let reading = |found: NeedMatch| {
            let mut words = self.required_words(found.tokens);
            let boost = BY_NEED * found.score * found.score;
            // Or the concept's listings could not be partial matches.
            words.extend(main_word.filter(|main| !words.contains(main)));
            Reading { concept: found.concept, words, boost, is_the_thing: false }
        };
        matches.into_iter().map(reading).collect()
    }

    /// The position of the word that says what is asked for: the ladder in "sturdy wooden ladder for the attic".
    pub fn main_word(&self) -> Option<usize> {
        self.main_word_among(&self.names())
    }

    fn main_word_among(&self, names: &[Name]) -> Option<usize> {
        let is_content = |at: &usize| self.tokens[*at].kind == Kind::Letters && self.words[self.word_at[*at]].required;
        let first = (0..self.tokens.len()).find(is_content)?;
        let is_in_a_name = |at: &usize| names.iter().any(|name| name.tokens.contains(at));
        let ends_subject = |at: &usize| is_preposition(&self.tokens[*at].word) && !is_in_a_name(at);
        let subject = first..(first..self.tokens.len()).find(ends_subject).unwrap_or(self.tokens.len());
        let word = &self.tokens[first].word;
        let language = LANGUAGES.iter().find(|language| (language.stemming.is_in_script)(word));
        let thing_comes_first = language.is_some_and(|language| language.query.thing_comes_first);
        let pick = |mut candidates: Vec<usize>| {
            candidates.retain(|at| subject.contains(at) && is_content(at));
            candidates.retain(|at| !is_describing_word(&self.tokens[*at].word));
            if thing_comes_first { candidates.first() } else { candidates.last() }.copied()
        };
        let things = names.iter().filter(|name| name.role == Role::Thing).flat_map(|name| name.tokens.clone());
        let is_plain = |at: &usize| self.words[self.word_at[*at]].shape == Shape::Plain;
        let main = pick(things.collect()).or_else(|| pick(subject.clone().filter(is_plain).collect()))?;
        Some(self.word_at[main])
    }
}
