//! Finds the concepts that meet a need, such as a plumber for "my tap is dripping".
//!
//! People word a need in many ways, so a concept is scored by the words that the text shares with all its needs and
//! names. A rare word counts for more, and so does a word whose need the text has nearly whole.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::grammar_words::is_grammar_word;
use super::keys::SHORTEST_NEED_WORD;
use super::names::{Name, TextLanguage, is_in_script};
use super::tables::{self, Concept};
use crate::tokens::{Kind, Token};

const MOST_WORDS: usize = 16;
/// Shorter parts of a compound are mostly prefixes.
const SHORTEST_PART: usize = 4;
/// What a word counts for if the need has another name of the same thing, or a broader one: oak for tree.
const BY_CONCEPT: f32 = 0.8;
/// What a word counts for if it is only in a concept's names.
const IN_A_NAME: f32 = 0.7;

#[derive(Clone, Debug)]
pub(crate) struct NeedMatch {
    pub concept: Concept,
    /// The positions of the matching tokens.
    pub tokens: Vec<usize>,
    /// Whether the text has every word of one of the concept's needs, or of one of its names of several words.
    pub is_whole: bool,
    /// 1 for the best match.
    pub score: f32,
}

#[derive(Default)]
struct Evidence {
    /// The weight of each matching token, by its position.
    weights: BTreeMap<usize, f32>,
    /// For each phrase by its number: a bit for each token that it has, a bit for each of its words that the text
    /// has, and how many words it has.
    phrases: BTreeMap<u8, (u16, u8, u8)>,
}

impl Evidence {
    fn into_match(self, concept: Concept) -> NeedMatch {
        let share = |(tokens, words, length): &(u16, u8, u8)| {
            tokens.count_ones().min(words.count_ones()) as f32 / f32::from(*length).max(2.0)
        };
        let best_share = self.phrases.values().map(share).fold(0.0, f32::max);
        let score = self.weights.values().sum::<f32>() * (1.0 + best_share * best_share);
        NeedMatch { concept, tokens: self.weights.into_keys().collect(), is_whole: best_share == 1.0, score }
    }
}

/// One match for each concept, the best first. `accepts` says which are good enough.
pub(crate) fn concepts_for_need(
    tokens: &[Token],
    names: &[Name],
    languages: &[TextLanguage],
    accepts: impl Fn(&NeedMatch) -> bool,
) -> Vec<NeedMatch> {
    let evidence = languages.iter().flat_map(|language| evidence_in(language, tokens, names));
    let matches = evidence.map(|(concept, evidence)| evidence.into_match(concept));
    let mut matches = Vec::from_iter(matches.filter(accepts));
    matches.sort_by(|a, b| b.score.total_cmp(&a.score));
    let best_score = matches.first().map_or(0.0, |best| best.score);
    let mut seen = FxHashSet::default();
    matches.retain(|found| seen.insert(found.concept));
    matches.iter_mut().for_each(|found| found.score /= best_score);
    matches
}

fn evidence_in(language: &TextLanguage, tokens: &[Token], names: &[Name]) -> BTreeMap<Concept, Evidence> {
    let mut by_concept: BTreeMap<Concept, Evidence> = BTreeMap::new();
    for (at, token) in tokens.iter().enumerate().take(MOST_WORDS) {
        let is_long_enough = token.word.chars().count() >= SHORTEST_NEED_WORD;
        let is_content = token.kind == Kind::Letters && is_long_enough && !is_grammar_word(token);
        if !is_content || !is_in_script(language.language, token) {
            continue;
        }
        let senses = names.iter().filter(|name| name.tokens.end == at + 1).flat_map(|name| &name.concepts);
        let concepts = senses.flat_map(|sense| sense.and_broader());
        let concept_keys = concepts.map(|concept| (language.rules.concept_key(concept.id()), BY_CONCEPT));
        for (key, factor) in keys_of(language, token).into_iter().map(|key| (key, 1.0)).chain(concept_keys) {
            let words = Vec::from_iter(tables::need_words(key));
            let concepts = words.chunk_by(|a, b| a.concept == b.concept).count();
            let weight = factor * (Concept::count() as f32 / concepts as f32).ln();
            for word in words {
                let evidence = by_concept.entry(word.concept).or_default();
                let known = evidence.weights.entry(at).or_default();
                *known = known.max(if word.is_in_a_name { IN_A_NAME * weight } else { weight });
                let (tokens, words, _) = evidence.phrases.entry(word.phrase).or_insert((0, 0, word.words_in_phrase));
                *tokens |= 1 << at;
                *words |= 1 << word.position;
            }
        }
    }
    by_concept
}

/// The word's own key or, for a compound that the thesaurus lacks, those of its parts.
fn keys_of(language: &TextLanguage, token: &Token) -> Vec<u64> {
    let own = language.rules.need_key(&token.word);
    match &language.language.stemming.compounds {
        Some(compounds) if language.is_likely && tables::need_words(own).next().is_none() => {
            let parts = (compounds.parts)(token.spelling()).into_iter().filter(|part| part.len() >= SHORTEST_PART);
            parts.map(|part| language.rules.need_key(&part)).collect()
        }
        _ => vec![own],
    }
}
