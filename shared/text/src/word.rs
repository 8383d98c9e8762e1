//! One word of a query, and the ways in which a listing can have it.

use std::ops::Range;

use crate::document::{LONGEST_TITLE_START, SATURATION};
use crate::language::LANGUAGES;
use crate::meaning::{Concept, is_real_word};
use crate::measures::measure_term;
use crate::plan::{Clause, Field};
use crate::stems::{self, compact_term, pair_term};
use crate::tokens::{Kind, Token, tokenize};
use crate::{fold, units};

/// Boosts, relative to the word's main stem.
const OTHER_LANGUAGE: f32 = 0.45;
const SPLIT_COMPOUND: f32 = 0.4;
const AS_SPELT: f32 = 0.12;
const PART_OF_CODE: f32 = 0.5;
const COMPATIBLE_UNIT: f32 = 0.6;
/// A longer row of numbers is matched as a phrase, which takes one clause.
const MOST_PAIRED_NUMBERS: usize = 6;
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
    /// What a listing needs in place of the word's own forms, where its neighbours give it a narrower sense.
    pub(crate) in_context: Option<Clause>,
}

impl Word {
    /// `tokens` must not be empty.
    pub(crate) fn new(shape: Shape, tokens: Vec<Token>, run: Range<usize>) -> Self {
        let span = tokens[0].span.start..tokens[tokens.len() - 1].span.end;
        Self { shape, tokens, span, run, group: 0, required: true, alternatives: Vec::new(), in_context: None }
    }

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
            self.in_context = None;
        }
    }

    /// The word in any of its own forms.
    pub(crate) fn own_clause(&self) -> Clause {
        match self.shape {
            Shape::Plain => self.in_context.clone().unwrap_or_else(|| forms(&self.tokens[0], 1.0)),
            Shape::Code => self.code_clause(),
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

    fn code_clause(&self) -> Clause {
        let are_numbers = self.tokens.iter().all(|token| token.kind == Kind::Number);
        match &self.tokens[..] {
            [number, unit] if number.kind == Kind::Number && unit.kind == Kind::Unit => {
                measure_clause(number, &unit.word, 1.0)
            }
            numbers if are_numbers && (2..=MOST_PAIRED_NUMBERS).contains(&numbers.len()) => {
                numbers_clause(&Vec::from_iter(numbers), 1.0)
            }
            tokens => {
                let compact = compact_term(tokens).map(|term| Clause::term(term, 1.0));
                // For two parts, the compact term is also their pair term, so no phrase is needed.
                let is_pair = compact.is_some() && tokens.len() == 2 && !tokens.iter().any(Token::is_stop_word);
                Clause::best(compact.into_iter().chain((!is_pair).then(|| self.in_a_row())))
            }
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

pub(crate) fn forms(token: &Token, boost: f32) -> Clause {
    Clause::best(stem_clauses(token, boost))
}

/// The number with this unit, or with one that may mean the same.
pub(crate) fn measure_clause(number: &Token, unit: &str, boost: f32) -> Clause {
    let others = units::compatible_units(unit).iter().map(|unit| (*unit, boost * COMPATIBLE_UNIT));
    let all = [(unit, boost)].into_iter().chain(others);
    Clause::best(all.map(|(unit, boost)| Clause::term(measure_term(number, unit), boost)))
}

/// Two or more numbers in this order, whatever signs or units stand between them.
pub(crate) fn numbers_clause(numbers: &[&Token], boost: f32) -> Clause {
    let pairs = numbers.windows(2).map(|pair| pair_term(pair[0], pair[1]));
    Clause::all(pairs.map(|term| Clause::term(term, boost / (numbers.len() - 1) as f32)).collect())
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
