//! Finds the thesaurus's names in a title or a query, and tells the thing itself from what only describes it.

use std::ops::Range;

use super::grammar_words::is_grammar_word;
use super::keys::{KEY_RULES, KeyRules};
use super::tables::{self, Concept};
use crate::language::{LANGUAGES, Language};
use crate::stop_words::{is_own_stop_word, is_preposition};
use crate::tokens::{Kind, Token};

const MOST_WORDS_IN_A_NAME: usize = 4;
const SHORTEST_COMPOUND_PART: usize = 4;
/// A name this long is the same thing in any language that has the word.
const SHORTEST_LOANWORD: usize = 7;
/// What follows a thing's name without being another thing: `Tisch Eiche`.
const MATERIAL: &str = "building-material";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// What is offered or asked for.
    Thing,
    /// The fridge in "fridge magnet" and in "magnet for a fridge".
    Modifier,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// Positions among the tokens.
    pub tokens: Range<usize>,
    /// More than one if the name has several senses.
    pub concepts: Vec<Concept>,
    pub role: Role,
}

/// A language of the thesaurus, as it applies to one text.
#[derive(Clone, Copy)]
pub(crate) struct TextLanguage {
    pub(super) rules: &'static KeyRules,
    pub(super) language: &'static Language,
    /// False if the text's stop words and letters are those of another language of the same script.
    pub(super) is_likely: bool,
}

pub(crate) fn languages_of<'t>(tokens: impl Iterator<Item = &'t Token> + Clone) -> Vec<TextLanguage> {
    let evidence = |language: &Language| {
        let is_own = |token: &&Token| {
            is_own_stop_word(language, &token.word) || token.spelling().contains(language.detection.own_letters)
        };
        tokens.clone().filter(is_own).count()
    };
    let evidence = Vec::from_iter(LANGUAGES.iter().map(evidence));
    let text_language = |rules: &'static KeyRules| {
        let (language, own) = LANGUAGES.iter().zip(&evidence).find(|(language, _)| language.code == rules.code)?;
        let word = &tokens.clone().find(|token| token.kind == Kind::Letters && is_in_script(language, token))?.word;
        let mut rivals = LANGUAGES.iter().zip(&evidence).filter(|(other, _)| (other.stemming.is_in_script)(word));
        Some(TextLanguage { rules, language, is_likely: rivals.all(|(_, other)| other <= own) })
    };
    KEY_RULES.iter().filter_map(text_language).collect()
}

pub(super) fn is_in_script(language: &Language, token: &Token) -> bool {
    token.kind != Kind::Letters || (language.stemming.is_in_script)(&token.word)
}

impl TextLanguage {
    pub(super) fn assume_likely(&mut self) {
        self.is_likely = true;
    }

    /// A name that is spelt exactly so wins over one that only has this as a form. A trade stays if it may be the
    /// object of a verb: `сантехника` is plumbing, but in `ищу сантехника` it is a plumber.
    fn concepts_named(&self, words: &[&str], spellings: &[&str], may_be_object: bool) -> Vec<Concept> {
        let mut found = Vec::from_iter(tables::named(self.rules.name_key(words)));
        if found.len() > 1 {
            let spelling = self.rules.spelling_key(spellings);
            if found.iter().any(|(_, other)| *other == spelling) {
                found.retain(|(concept, other)| *other == spelling || (may_be_object && concept.is_service()));
            }
        }
        found.into_iter().map(|(concept, _)| concept).collect()
    }

    /// A compound is what its last part is: a Damenfahrrad is a Fahrrad.
    fn concepts_of_compound(&self, token: &Token) -> Vec<Concept> {
        let Some(compounds) = self.language.stemming.compounds.as_ref().filter(|_| self.is_likely) else {
            return Vec::new();
        };
        let word = token.word.as_str();
        let cuts = SHORTEST_COMPOUND_PART..(word.len() + 1).saturating_sub(SHORTEST_COMPOUND_PART - 1);
        for last_part in cuts.filter_map(|cut| word.get(cut..)) {
            let concepts = self.concepts_named(&[last_part], &[last_part], false);
            if !concepts.is_empty() && (compounds.parts)(token.spelling()).iter().any(|part| part == last_part) {
                return concepts;
            }
        }
        Vec::new()
    }
}

/// The longest name that starts at each place. Names do not overlap, and do not run across punctuation.
pub(crate) fn names_in(text: &str, tokens: &[Token], languages: &[TextLanguage]) -> Vec<Name> {
    let words = Vec::from_iter(tokens.iter().map(|token| token.word.as_str()));
    let spellings = Vec::from_iter(tokens.iter().map(Token::spelling));
    let concepts_at = |run: Range<usize>| {
        let letters: usize = words[run.clone()].iter().map(|word| word.len()).sum();
        let applies = |it: &&TextLanguage| {
            (it.is_likely || letters >= SHORTEST_LOANWORD)
                && tokens[run.clone()]
                    .iter()
                    .any(|token| token.kind == Kind::Letters && is_in_script(it.language, token))
        };
        let applying = languages.iter().filter(applies);
        let may_be_object = tokens[..run.start].last().is_some_and(is_grammar_word);
        let named = |it: &TextLanguage| it.concepts_named(&words[run.clone()], &spellings[run.clone()], may_be_object);
        let mut concepts = Vec::from_iter(applying.clone().flat_map(named));
        if concepts.is_empty() && run.len() == 1 {
            concepts.extend(applying.flat_map(|it| it.concepts_of_compound(&tokens[run.start])));
        }
        concepts.sort_unstable();
        concepts.dedup();
        (!concepts.is_empty()).then_some(Name { tokens: run, concepts, role: Role::Thing })
    };
    let mut names = Vec::new();
    let mut start = 0;
    while start < tokens.len() {
        let following = (start + 1..tokens.len()).take(MOST_WORDS_IN_A_NAME - 1);
        let longest = start + 1 + following.take_while(|at| !follows_punctuation(text, tokens, *at)).count();
        let ends = (start + 1..=longest).rev().filter(|end| end - start > 1 || !tokens[start].is_stop_word());
        let name = ends.into_iter().find_map(|end| concepts_at(start..end));
        start = name.as_ref().map_or(start + 1, |name| name.tokens.end);
        names.extend(name);
    }
    mark_modifiers(text, tokens, &mut names);
    names
}

pub(super) fn follows_punctuation(text: &str, tokens: &[Token], at: usize) -> bool {
    let gap = &text[tokens[at - 1].span.end..tokens[at].span.start];
    !matches!(gap.trim(), "" | "&") && gap != "-"
}

fn mark_modifiers(text: &str, tokens: &[Token], names: &mut [Name]) {
    // In "mount for a bike" the bike is not the thing, even if the thesaurus has no mount.
    if let Some(first) = names.first_mut().filter(|first| !first.concepts.iter().any(|it| it.is_service())) {
        let start = first.tokens.start;
        let clause_start = (1..=start).rfind(|at| follows_punctuation(text, tokens, *at)).unwrap_or(0);
        let lead = Vec::from_iter(tokens[clause_start..start].iter().skip_while(|token| is_grammar_word(token)));
        if lead.iter().rev().take(2).any(|token| is_preposition(&token.word)) {
            first.role = Role::Modifier;
        }
    }
    for at in 1..names.len() {
        let before = names[at - 1].tokens.clone();
        let start = names[at].tokens.start;
        let clause_start = (before.end..=start).rfind(|at| follows_punctuation(text, tokens, *at));
        let between = &tokens[clause_start.unwrap_or(before.end)..start];
        let is_material = |concept: &Concept| concept.and_broader().any(|concept| concept.id() == MATERIAL);
        if between.iter().any(|token| is_preposition(&token.word)) {
            names[at].role = Role::Modifier;
        } else if before.end == start && clause_start.is_none() {
            let in_language = |language: &&Language| is_in_script(language, &tokens[start]);
            let thing_comes_first = LANGUAGES.iter().find(in_language).is_some_and(|it| it.query.thing_comes_first);
            let modifier = if thing_comes_first || names[at].concepts.iter().all(is_material) { at } else { at - 1 };
            // In "case for a phone charger", the charger is no more the thing than the phone.
            names[at].role = names[at - 1].role;
            names[modifier].role = Role::Modifier;
        }
    }
}
