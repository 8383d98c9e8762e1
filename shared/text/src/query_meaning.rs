//! Reads a query's words as concepts of the thesaurus, and finds its main word.

use crate::language::LANGUAGES;
use crate::meaning::{
    Concept, Name, NeedMatch, Role, concepts_for_need, is_grammar_word, is_real_word, is_statement_word, languages_of,
    names_in,
};
use crate::stop_words::{is_describing_word, is_preposition};
use crate::tokens::{Kind, Token};
use crate::word::{Shape, Word};

/// Boosts, relative to a word as it was typed.
const BY_NAME: f32 = 0.5;
const BY_NEED: f32 = 0.6;
const BY_NEED_OF_A_STATEMENT: f32 = 3.0;
/// Enough for a Kühlschrank to pass a fridge magnet.
const THE_ONLY_THING: f32 = 1.5;
const THE_DESCRIBED_THING: f32 = 0.4;
const THE_LIKELY_THING: f32 = 0.1;
/// What a similar or more general thing counts for, relative to the thing.
const INSTEAD: f32 = 0.4;
/// A town has only a few of the things that meet a need, so many are tried.
const MOST_NEEDS: usize = 16;
const NEEDS_WITH_SUBSTITUTES: usize = 4;
/// Of the best match's score.
const LEAST_NEED_SCORE: f32 = 0.3;
const WORDS_OF_A_SENTENCE: usize = 3;
const NOUNS_IN_A_ROW: usize = 3;

/// How closely a query must resemble a need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeedMatching {
    /// It has every word of the need, and few others.
    Whole,
    /// As `Whole`, and similar things count too. For a query that has found little.
    WholeOrSimilar,
    /// As that, or it shares some words with a concept's needs and names. For a query that is no listing's wording.
    Loose,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Meaning {
    pub readings: Vec<Reading>,
    /// See [`OpenTokens::main_words`].
    pub main_words: Vec<usize>,
}

/// A concept that stands in for some of the query's words.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reading {
    pub concept: Concept,
    pub term: String,
    /// Positions among the query's words.
    pub words: Vec<usize>,
    /// For each of those words.
    pub boost: f32,
    /// Above 0 for the thing that the query asks for, so that listings of it rank above its accessories.
    pub lift: f32,
}

impl Reading {
    /// The same words, read as each similar thing and as the broader thing in general.
    fn substitutes(&self) -> impl Iterator<Item = Self> {
        let similar = self.concept.similar().map(|concept| (concept, concept.term()));
        // A top concept of goods, such as collectibles, is too wide to stand for a coin.
        let broader = self.concept.broader().filter(|broader| broader.is_service() || broader.broader().is_some());
        let general = broader.and_then(|concept| Some((concept, concept.general_term()?)));
        similar.chain(general).map(|(concept, term)| Self {
            concept,
            term,
            words: self.words.clone(),
            boost: INSTEAD * self.boost,
            lift: 0.0,
        })
    }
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

    pub fn is_statement(&self) -> bool {
        // "A seat for my bike" is no statement, and nor is "is there a van".
        let marks = |at: usize| {
            let follows_preposition = at > 0 && is_preposition(&self.tokens[at - 1].word);
            is_statement_word(&self.tokens[at]) && !follows_preposition
        };
        let content_words = self.tokens.iter().filter(|token| !is_grammar_word(token)).count();
        self.words.len() >= WORDS_OF_A_SENTENCE && content_words > 1 && (0..self.tokens.len()).any(marks)
    }

    pub fn meaning(&self, matching: NeedMatching) -> Meaning {
        let names = self.names();
        let main_words = self.main_words_among(&names);
        let main_word = main_words.first().copied();
        let needs = self.need_readings(&names, main_word, matching);
        let required = self.required_words(0..self.tokens.len());
        let mut by_name = Vec::new();
        for name in &names {
            let words = self.required_words(name.tokens.clone());
            let is_in_a_need = needs.iter().any(|need| need.words.iter().any(|at| words.contains(at)));
            let is_main = main_word.is_some_and(|main| words.contains(&main));
            let lift = match is_main && !is_in_a_need {
                true if required.len() == words.len() => THE_ONLY_THING,
                true if required.len() == words.len() + 1 => THE_DESCRIBED_THING,
                true => THE_LIKELY_THING,
                false => 0.0,
            };
            let boost = BY_NAME / words.len() as f32;
            for concept in name.concepts.iter().copied().filter(|_| !words.is_empty()) {
                let reading = Reading { concept, term: concept.term(), words: words.clone(), boost, lift };
                if matching != NeedMatching::Whole && is_main {
                    by_name.extend(reading.substitutes());
                }
                by_name.push(reading);
            }
        }
        let best_needs = needs.iter().take(NEEDS_WITH_SUBSTITUTES).filter(|_| matching != NeedMatching::Whole);
        let substitutes = Vec::from_iter(best_needs.flat_map(Reading::substitutes));
        Meaning { readings: [by_name, needs, substitutes].concat(), main_words }
    }

    fn need_readings(&self, names: &[Name], main_word: Option<usize>, matching: NeedMatching) -> Vec<Reading> {
        let required = self.required_words(0..self.tokens.len());
        let name_words = Vec::from_iter(names.iter().map(|name| self.required_words(name.tokens.clone())));
        // A query that is just a name asks for that thing.
        if name_words.contains(&required) || self.words.windows(2).any(|pair| pair[0].group == pair[1].group) {
            return Vec::new();
        }
        let content = self.required_words((0..self.tokens.len()).filter(|at| !is_grammar_word(&self.tokens[*at])));
        let is_loose = matching == NeedMatching::Loose;
        let is_statement = is_loose && self.is_statement();
        let main_word_is_a_name = main_word.is_some_and(|main| name_words.iter().any(|words| words.contains(&main)));
        let matches = concepts_for_need(&self.tokens, names, &languages_of(self.tokens.iter()), |found| {
            let shared = self.required_words(found.tokens.iter().copied());
            let is_within_a_name = name_words.iter().any(|words| shared.iter().all(|at| words.contains(at)));
            let is_whole = found.is_whole && 3 * shared.len() >= 2 * content.len() && !is_within_a_name;
            let has_main_word = main_word.is_some_and(|main| shared.contains(&main));
            let is_sentence = self.words.len() >= WORDS_OF_A_SENTENCE;
            let resembles = match shared.len() {
                0 => false,
                _ if is_statement => true,
                1 if main_word_is_a_name => is_sentence && has_main_word,
                1 => required.len() > 1,
                _ => !is_within_a_name,
            };
            is_whole || (is_loose && resembles)
        });
        let reading = |found: NeedMatch| {
            let certainty = found.score * found.score;
            let mut words = self.required_words(found.tokens);
            let coverage = words.len() as f32 / content.len().max(1) as f32;
            let mut boost = BY_NEED * certainty * coverage;
            if is_statement || found.is_whole {
                // No listing has the words of a statement, so what meets the need answers all of them.
                boost = if is_statement { BY_NEED_OF_A_STATEMENT * certainty } else { boost * words.len() as f32 };
                boost /= required.len() as f32;
                words.retain(|_| !is_statement);
                words.extend(required.iter().filter(|at| is_statement || !content.contains(at)));
            }
            // Or the concept's listings could not be partial matches.
            words.extend(main_word.filter(|main| !words.contains(main)));
            Reading { concept: found.concept, term: found.concept.term(), words, boost, lift: 0.0 }
        };
        matches.into_iter().take(MOST_NEEDS).filter(|found| found.score >= LEAST_NEED_SCORE).map(reading).collect()
    }

    /// The positions of the words that may say what is asked for, the likeliest first: the ladder in "sturdy wooden
    /// ladder for the attic". In a row of three nouns or more, their order does not tell, so each may be the one.
    pub fn main_words(&self) -> Vec<usize> {
        self.main_words_among(&self.names())
    }

    fn main_words_among(&self, names: &[Name]) -> Vec<usize> {
        let word = |at: &usize| &self.words[self.word_at[*at]];
        let is_content = |at: &usize| {
            let token = &self.tokens[*at];
            token.kind == Kind::Letters && !is_grammar_word(token) && word(at).required
        };
        let Some(first) = (0..self.tokens.len()).find(is_content) else { return Vec::new() };
        let is_in_a_name = |at: &usize| names.iter().any(|name| name.tokens.contains(at));
        let ends_subject = |at: &usize| is_preposition(&self.tokens[*at].word) && !is_in_a_name(at);
        let subject = first..(first..self.tokens.len()).find(ends_subject).unwrap_or(self.tokens.len());
        let is_noun = |at: &usize| {
            let is_word = word(at).shape == Shape::Plain || is_in_a_name(at);
            is_content(at) && is_word && !is_describing_word(&self.tokens[*at].word)
        };
        let mut nouns = Vec::from_iter(subject.filter(is_noun));
        let language = LANGUAGES.iter().find(|language| (language.stemming.is_in_script)(&self.tokens[first].word));
        if !language.is_some_and(|language| language.query.thing_comes_first) {
            nouns.reverse();
        }
        let is_thing = |at: &usize| names.iter().any(|name| name.role == Role::Thing && name.tokens.contains(at));
        let by_order = nouns.first().copied();
        nouns.sort_by_key(|at| !is_thing(at));
        let is_known = |at: &usize| is_real_word(&self.tokens[*at].word);
        let is_certain = nouns.first().is_some_and(|at| is_known(at) && by_order == Some(*at));
        if nouns.len() < NOUNS_IN_A_ROW && is_certain {
            nouns.truncate(1);
        }
        self.required_words(nouns)
    }
}
