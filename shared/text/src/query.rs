//! A parsed query, and the plan that is made from it.

use std::cmp::Ordering;
use std::ops::Range;

use crate::language::LANGUAGES;
use crate::meaning::Concept;
use crate::parse::{Parsed, parse};
use crate::plan::{Clause, TextPlan, Wanted};
use crate::query_meaning::{Meaning, NeedMatching, OpenTokens};
use crate::stems::{self, pair_term};
use crate::stop_words::{is_preposition, request_words};
use crate::tokens::{Kind, Token, tokenize};
use crate::word::{Shape, Word, spellings};

/// Boosts, relative to a word as it was typed.
const NEIGHBOURS: f32 = 0.35;
const JOINED: f32 = 0.45;
const STOP_WORD: f32 = 0.15;
/// What a word counts for by its place in the query. The first is often a brand, a colour or a size.
const MAIN_WORD: f32 = 1.2;
const FIRST_WORD: f32 = 0.85;
const AFTER_PREPOSITION: f32 = 0.75;

#[derive(Clone, Debug)]
pub struct Query {
    pub text: String,
    pub words: Vec<Word>,
    excluded: Vec<Word>,
    /// See [`Parsed::lifts`].
    parsed_lifts: Vec<Clause>,
    /// Spans of the text, each with the word that it was corrected to.
    corrections: Vec<(Range<usize>, String)>,
    meaning: Meaning,
}

impl Query {
    pub fn parse(text: &str) -> Self {
        let Parsed { mut words, excluded, lifts } = parse(text);
        mark_optional(text, &mut words);
        Self {
            text: text.to_owned(),
            words,
            excluded,
            parsed_lifts: lifts,
            corrections: Vec::new(),
            meaning: Meaning::default(),
        }
    }

    /// Lets the words also match by what they mean. Call it again after a word has been corrected.
    pub fn read_meaning(&mut self, needs: NeedMatching) {
        self.meaning = OpenTokens::of(&self.text, &self.words).meaning(needs);
    }

    /// Whether it describes a situation, as "my tap is dripping" does, rather than naming a thing.
    pub fn is_statement(&self) -> bool {
        OpenTokens::of(&self.text, &self.words).is_statement()
    }

    /// The concepts that the words were read as.
    pub fn concepts(&self) -> Vec<Concept> {
        self.meaning.readings.iter().map(|reading| reading.concept).collect()
    }

    /// The word that says what is asked for, as it was typed. There are several if the query does not tell which.
    pub fn main_words(&self) -> Vec<&str> {
        let positions = match self.meaning.main_words.is_empty() {
            true => OpenTokens::of(&self.text, &self.words).main_words(),
            false => self.meaning.main_words.clone(),
        };
        positions.into_iter().map(|at| &self.text[self.words[at].span.clone()]).collect()
    }

    /// Whether the query uses the OR operator.
    pub fn has_or(&self) -> bool {
        self.words.windows(2).any(|pair| pair[0].group == pair[1].group)
    }

    pub fn note_correction(&mut self, span: Range<usize>, reading: &str) {
        if self.corrections.iter().all(|(other, _)| other.end <= span.start || span.end <= other.start) {
            self.corrections.push((span, reading.to_owned()));
            self.corrections.sort_by_key(|correction| correction.0.start);
        }
    }

    pub fn corrected(&self) -> Option<String> {
        let mut text = self.text.clone();
        for (span, reading) in self.corrections.iter().rev() {
            text.replace_range(span.clone(), reading);
        }
        (!self.corrections.is_empty()).then_some(text)
    }

    /// The terms of the word at `at` written as one with a neighbour.
    pub fn joins(&self, at: usize) -> Vec<String> {
        let neighbours =
            [at.checked_sub(1), Some(at)].into_iter().flatten().filter_map(|at| self.words.get(at..at + 2));
        let joinable = |pair: &&[Word]| {
            let is_hyphenated = pair[1].tokens[0].attached;
            let joins = |word: &Word| word.letters().is_some() && (word.required || is_hyphenated);
            pair[0].group != pair[1].group && pair.iter().all(joins)
        };
        neighbours.filter(joinable).map(|pair| pair_term(&pair[0].tokens[0], &pair[1].tokens[0])).collect()
    }

    /// The terms that listings have if they put `letters` next to the neighbours of the word at `at`.
    pub fn pairs_with(&self, at: usize, letters: &str) -> Vec<String> {
        let Some(token) = tokenize(letters).next() else { return Vec::new() };
        let before = self.words[..at].iter().rfind(|word| word.required).and_then(|word| word.tokens.last());
        let after = self.words[at + 1..].iter().find(|word| word.required).map(|word| &word.tokens[0]);
        let first = before.map(|before| pair_term(before, &token));
        first.into_iter().chain(after.map(|after| pair_term(&token, after))).collect()
    }

    pub fn plan(&self) -> TextPlan {
        let mut plan =
            TextPlan { excluded: self.excluded.iter().map(Word::own_clause).collect(), ..TextPlan::default() };
        let numbered: Vec<(usize, &Word)> = self.words.iter().enumerate().filter(|(_, word)| word.required).collect();
        let mut emphases = Vec::new();
        for group in numbered.chunk_by(|a, b| a.1.group == b.1.group) {
            let typed = self.text[group[0].1.span.start..group[group.len() - 1].1.span.end].to_owned();
            // Each word's own forms come first, so that narrowing keeps every side of an OR longest.
            let own = group.iter().map(|(_, word)| word.own_clause());
            let clause = Clause::best(own.chain(group.iter().flat_map(|(at, _)| self.other_readings(*at))));
            if plan.words.iter().all(|earlier| earlier.clause != clause) {
                plan.words.push(Wanted { typed, clause });
                emphases.push(self.emphasis(group[0].0));
            }
        }
        if plan.words.len() > 1 && !self.has_or() {
            plan.words.iter_mut().zip(emphases).for_each(|(word, emphasis)| word.clause.scale(emphasis));
        }
        // A query of punctuation alone matches nothing, but a lone star matches everything.
        if plan.words.is_empty() && plan.excluded.is_empty() && self.text != "*" {
            plan.words.push(Wanted { typed: self.text.clone(), clause: Clause::Best(Vec::new()) });
        }
        for lift in self.lifts() {
            if !plan.lifts.contains(&lift) {
                plan.lifts.push(lift);
            }
        }
        plan.narrowed()
    }

    fn emphasis(&self, at: usize) -> f32 {
        let Some(&main_word) = self.meaning.main_words.first() else { return 1.0 };
        let is_after_preposition = || self.words[main_word..at].iter().any(|it| is_preposition(&it.tokens[0].word));
        match at.cmp(&main_word) {
            Ordering::Equal => MAIN_WORD,
            Ordering::Less if !self.words[..at].iter().any(|word| word.required) => FIRST_WORD,
            Ordering::Greater if is_after_preposition() => AFTER_PREPOSITION,
            _ => 1.0,
        }
    }

    fn other_readings(&self, at: usize) -> Vec<Clause> {
        let word = &self.words[at];
        let joined = self.joins(at).into_iter().map(|term| Clause::term(term, JOINED));
        let readings = self.meaning.readings.iter().filter(|reading| reading.words.contains(&at));
        let concepts = readings.map(|reading| Clause::term(reading.term.clone(), reading.boost));
        word.alternatives.iter().cloned().chain(joined).chain(word.split_clause()).chain(concepts).collect()
    }

    fn lifts(&self) -> Vec<Clause> {
        let (required, optional): (Vec<&Word>, Vec<&Word>) = self.words.iter().partition(|word| word.required);
        let mut lifts: Vec<Clause> = required.iter().flat_map(|word| word.lifts()).collect();
        lifts.extend(self.parsed_lifts.iter().cloned());
        let stop_words = optional.iter().map(|word| stems::main_stem(&word.tokens[0].word));
        lifts.extend(stop_words.map(|stem| Clause::term(stem, STOP_WORD)));
        let neighbours = required.windows(2).filter(|pair| pair[0].group != pair[1].group);
        for pair in neighbours.filter(|pair| pair.iter().all(|word| word.shape != Shape::Prefix)) {
            let last = &pair[0].tokens[pair[0].tokens.len() - 1];
            lifts.push(Clause::term(pair_term(last, &pair[1].tokens[0]), NEIGHBOURS));
        }
        let things = self.meaning.readings.iter().filter(|reading| reading.lift > 0.0);
        let things = Vec::from_iter(things.map(|reading| Clause::term(reading.concept.thing_term(), reading.lift)));
        lifts.extend((!things.is_empty()).then(|| Clause::best(things)));
        lifts
    }

    /// For suggestions: the spellings of each required word, the typed one first. A title's word must start with one.
    pub fn title_starts(text: &str) -> Vec<Vec<String>> {
        let mut words: Vec<Word> = tokenize(text).filter(|token| token.kind != Kind::Symbol).map(plain).collect();
        mark_optional(text, &mut words);
        // The last word is still being typed: `an` may become `antenna`.
        let last = words.len().saturating_sub(1);
        let kept = words.iter().enumerate().filter(|(at, word)| word.required || (*at == last && !text.ends_with(' ')));
        kept.map(|(_, word)| spellings(&word.tokens).flatten().collect()).collect()
    }
}

fn plain(token: Token) -> Word {
    let span = token.span.clone();
    Word { group: span.start, ..Word::new(Shape::Plain, vec![token], span) }
}

/// Stop words, symbols and request phrases are not required, unless they are all there is.
fn mark_optional(text: &str, words: &mut [Word]) {
    let letters: Vec<&str> = words.iter().map(|word| word.letters().unwrap_or_default()).collect();
    let requests = request_words(&letters);
    let has_lower_case = text.contains(char::is_lowercase);
    let is_alternative = |word: &Word| words.iter().filter(|other| other.group == word.group).count() > 1;
    // The number of "minus 10 degrees" has the sign.
    let is_sign_of_next = |word: &Word| {
        let next = || words.iter().find(|next| next.span.start >= word.span.end);
        LANGUAGES.iter().any(|language| language.notation.minus == word.tokens[0].word)
            && next().is_some_and(|next| next.tokens[0].is_negative())
    };
    let is_filler = |word: &Word| {
        // IT among words in lower case is an abbreviation.
        let typed = &text[word.span.clone()];
        let is_abbreviation = has_lower_case && typed.chars().count() > 1 && !typed.contains(char::is_lowercase);
        let token = &word.tokens[0];
        let is_stop_word = token.is_stop_word() && !is_abbreviation && word.in_context.is_none();
        word.shape == Shape::Plain && (token.kind == Kind::Symbol || is_stop_word || is_sign_of_next(word))
    };
    let fillers: Vec<bool> = words.iter().map(|word| is_filler(word) && !is_alternative(word)).collect();
    let both: Vec<bool> = fillers.iter().zip(requests).map(|(filler, is_request)| *filler || is_request).collect();
    if let Some(optional) = [both, fillers].into_iter().find(|optional| optional.contains(&false)) {
        words.iter_mut().zip(optional).for_each(|(word, optional)| word.required = !optional);
    }
}
