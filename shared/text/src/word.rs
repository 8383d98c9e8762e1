//! One word of a query, and the ways in which a listing can have it.

use std::ops::Range;

use crate::document::{LONGEST_TITLE_START, SATURATION};
use crate::fold;
use crate::language::LANGUAGES;
use crate::meaning::{Concept, is_real_word};
use crate::plan::{Clause, Field};
use crate::stems::{self, compact_term};
use crate::tokens::{Kind, Token, tokenize};

/// Boosts, relative to the word's main stem.
const OTHER_LANGUAGE: f32 = 0.6;
const SPLIT_COMPOUND: f32 = 0.4;
const AS_SPELT: f32 = 0.12;
const PART_OF_CODE: f32 = 0.5;
/// A longer phrase is matched whole, but scored by its start.
const SCORED_PHRASE_WORDS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Plain,
    /// Short parts that only mean something together: `KX.20-115`, `128gb`, `H&M`.
    Code,
    Phrase,
    Prefix,
}

#[derive(Clone, Debug)]
pub struct Word {
    pub(crate) shape: Shape,
    /// Never empty; one for a plain word or a prefix.
    pub(crate) tokens: Vec<Token>,
    /// Its bytes in the query.
    pub span: Range<usize>,
    /// The run of characters without spaces that it is part of.
    pub run: Range<usize>,
    /// Words joined by OR share a group.
    pub(crate) group: usize,
    /// False for stop words and request phrases.
    pub required: bool,
    /// Synonyms, corrections and the like.
    pub alternatives: Vec<Clause>,
}

impl Word {
    /// The folded word, if it is of a kind that may be corrected.
    pub fn letters(&self) -> Option<&str> {
        let token = &self.tokens[0];
        (self.shape == Shape::Plain && token.kind == Kind::Letters).then_some(&token.word)
    }

    /// Whether it is a word of some language, and so is likely meant as it is typed.
    pub fn is_real(&self) -> bool {
        let mut dictionaries = LANGUAGES.iter().filter_map(|language| language.stemming.compounds.as_ref());
        self.letters().is_some_and(is_real_word)
            || dictionaries.any(|it| (it.is_simple_word)(self.tokens[0].spelling()))
    }

    /// Replaces the word with a correction. If the original was a compound, its halves still match.
    pub fn read_as(&mut self, letters: &str) {
        self.alternatives.extend(self.split_clause());
        if let Some(mut token) = tokenize(letters).next() {
            token.attached = self.tokens[0].attached;
            token.span = self.tokens[0].span.clone();
            self.tokens = vec![token];
        }
    }

    /// The word in any of its own forms.
    pub(crate) fn own_clause(&self) -> Clause {
        match self.shape {
            Shape::Plain => forms(&self.tokens[0], 1.0),
            Shape::Code => {
                let compact = compact_term(&self.tokens).map(|term| Clause::term(term, 1.0));
                // For two parts, the compact term is also their pair term, so no phrase is needed.
                let is_pair =
                    compact.is_some() && self.tokens.len() == 2 && !self.tokens.iter().any(Token::is_stop_word);
                Clause::best(compact.into_iter().chain((!is_pair).then(|| self.in_a_row())))
            }
            Shape::Phrase => {
                let scored =
                    self.tokens.iter().take(SCORED_PHRASE_WORDS).map(|token| Clause::best(stem_clauses(token, 1.0)));
                Clause::All([self.in_a_row()].into_iter().chain(scored).collect())
            }
            Shape::Prefix => Clause::best(
                spellings(&self.tokens).map(|mut words| Clause::Prefix { text: words.remove(0), boost: 1.0 }),
            ),
        }
    }

    fn in_a_row(&self) -> Clause {
        Clause::best(spellings(&self.tokens).map(|mut words| match words.len() {
            1 => Clause::Term { field: Field::Words, text: words.remove(0), boost: 0.0 },
            _ => Clause::Phrase(words),
        }))
    }

    /// `Kinderfahrrad` as `Kinder` and `Fahrrad`, wherever they stand.
    pub(crate) fn split_clause(&self) -> Option<Clause> {
        let word = self.letters()?;
        LANGUAGES.iter().filter(|language| (language.stemming.is_in_script)(word)).find_map(|language| {
            let halves = (language.stemming.compounds.as_ref()?.halves)(self.tokens[0].spelling())?;
            let clause = |half: &String| Some(Clause::term(stems::prefixed_stem(language, half)?, SPLIT_COMPOUND));
            halves.iter().map(clause).collect::<Option<_>>().map(Clause::All)
        })
    }

    pub(crate) fn lifts(&self) -> Vec<Clause> {
        let token = &self.tokens[0];
        match self.shape {
            Shape::Plain => {
                let spelt = stems::spelling_term(token, &stems::main_stem(&token.word));
                Vec::from_iter(spelt.map(|term| Clause::term(term, AS_SPELT)))
            }
            Shape::Code => {
                self.tokens.iter().map(|part| Clause::term(stems::main_stem(&part.word), PART_OF_CODE)).collect()
            }
            Shape::Phrase => Vec::new(),
            Shape::Prefix => vec![Clause::title_start(&token.word, 0.5)],
        }
    }
}

impl Clause {
    pub fn concept(concept: Concept, boost: f32) -> Self {
        Self::term(concept.term(), boost)
    }

    /// A title word that starts with these folded letters. With a boost of 1 it scores about as a whole word would.
    pub fn title_start(start: &str, boost: f32) -> Self {
        let boost = boost * SATURATION / 2.0;
        Self::Term { field: Field::TitleStarts, text: start.chars().take(LONGEST_TITLE_START).collect(), boost }
    }
}

/// The tokens' words as typed, then with their umlauts written the other way.
pub(crate) fn spellings(tokens: &[Token]) -> impl Iterator<Item = Vec<String>> {
    let respelt = |respell: fn(&Token) -> Option<String>| -> Vec<String> {
        tokens.iter().map(|token| respell(token).unwrap_or_else(|| token.word.clone())).collect()
    };
    let typed = respelt(|_| None);
    let others = [
        respelt(|token| fold::umlauts_spelt_out(token.spelling())),
        respelt(|token| fold::without_accents(&fold::umlauts_restored(&token.word)?)),
    ];
    let others: Vec<Vec<String>> = others.into_iter().filter(|other| *other != typed).collect();
    [typed].into_iter().chain(others)
}

fn stem_clauses(token: &Token, boost: f32) -> Vec<Clause> {
    let main = stems::main_stem(&token.word);
    let extra = stems::extra_stems(&token.word, &main);
    let prefixed = stems::prefixed_stems(&token.word).filter(|_| token.kind == Kind::Letters && !token.is_stop_word());
    let spelt_out = fold::umlauts_spelt_out(token.spelling()).map(|word| stems::main_stem(&word));
    let lesser = prefixed.chain(spelt_out).map(|term| Clause::term(term, boost * OTHER_LANGUAGE));
    [main].into_iter().chain(extra).map(|term| Clause::term(term, boost)).chain(lesser).collect()
}

fn forms(token: &Token, boost: f32) -> Clause {
    Clause::best(stem_clauses(token, boost))
}

/// Every word of the text, in any form; together they score as one word would.
pub fn clause_for(text: &str, boost: f32) -> Clause {
    let tokens: Vec<Token> = tokenize(text).collect();
    let meaningful: Vec<&Token> = tokens.iter().filter(|token| tokens.len() == 1 || !token.is_stop_word()).collect();
    if meaningful.is_empty() {
        return Clause::Best(Vec::new());
    }
    Clause::all(meaningful.iter().map(|token| forms(token, boost / meaningful.len() as f32)).collect())
}

/// The stems of a word, the main one first. The commonest of them tells how common the word is.
pub fn stem_terms(word: &str) -> Vec<String> {
    let clauses = tokenize(word).take(1).flat_map(|token| stem_clauses(&token, 1.0));
    clauses.filter_map(|clause| if let Clause::Term { text, .. } = clause { Some(text) } else { None }).collect()
}
