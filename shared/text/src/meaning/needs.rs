//! Finds the concepts that meet a need, such as a plumber for "my tap is dripping".
//!
//! People word a need in many ways, so a concept is scored by the words that the query shares with all its needs and
//! names. A rare word counts for more, and so does a word whose need the query has nearly whole.

use std::collections::BTreeMap;

use super::keys::SHORTEST_NEED_WORD;
use super::names::{TextLanguage, is_in_script};
use super::tables::{self, Concept};
use crate::tokens::{Kind, Token};

const MOST_CONCEPTS: usize = 8;
/// Of the best concept's score.
const LEAST_SHARE: f32 = 0.5;
const MOST_WORDS: usize = 16;
/// Shorter parts of a compound are mostly prefixes.
const SHORTEST_PART: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct NeedMatch {
    pub concept: Concept,
    /// The positions of the matching tokens that are no stop words.
    pub tokens: Vec<usize>,
    /// Whether the query has every word of one of the concept's needs.
    pub is_whole: bool,
    /// 1 for the best match.
    pub score: f32,
}

#[derive(Default)]
struct Evidence {
    /// The weight of each matching token, by its position.
    weights: BTreeMap<usize, f32>,
    /// For each need by its number: a bit for each token that it has, and how many words it has.
    needs: BTreeMap<u8, (u32, u8)>,
}

impl Evidence {
    fn into_match(self, concept: Concept) -> NeedMatch {
        let share = |(tokens, words): &(u32, u8)| (tokens.count_ones() as f32 / f32::from(*words)).min(1.0);
        let best_share = self.needs.values().map(share).fold(0.0, f32::max);
        let score = self.weights.values().sum::<f32>() * (1.0 + best_share * best_share);
        NeedMatch { concept, tokens: self.weights.into_keys().collect(), is_whole: best_share == 1.0, score }
    }
}

/// The best first. `accepts` says which matches are good enough.
pub(crate) fn concepts_for_need(
    tokens: &[Token],
    languages: &[TextLanguage],
    accepts: impl Fn(&NeedMatch) -> bool,
) -> Vec<NeedMatch> {
    let evidence = languages.iter().flat_map(|language| evidence_in(language, tokens));
    let matches = evidence.map(|(concept, evidence)| evidence.into_match(concept));
    let mut matches = Vec::from_iter(matches.filter(|found| !found.tokens.is_empty() && accepts(found)));
    matches.sort_by(|a, b| b.score.total_cmp(&a.score));
    let best_score = matches.first().map_or(0.0, |best| best.score);
    let mut kept: Vec<NeedMatch> = Vec::new();
    for found in matches.into_iter().take_while(|found| found.score >= LEAST_SHARE * best_score) {
        if kept.len() < MOST_CONCEPTS && kept.iter().all(|other| other.concept != found.concept) {
            kept.push(NeedMatch { score: found.score / best_score, ..found });
        }
    }
    kept
}

fn evidence_in(language: &TextLanguage, tokens: &[Token]) -> BTreeMap<Concept, Evidence> {
    let mut by_concept: BTreeMap<Concept, Evidence> = BTreeMap::new();
    for (at, token) in tokens.iter().enumerate().take(MOST_WORDS) {
        let is_long_enough = token.word.chars().count() >= SHORTEST_NEED_WORD;
        if token.kind != Kind::Letters || !is_long_enough || !is_in_script(language.language, token) {
            continue;
        }
        for key in keys_of(language, token) {
            let words = Vec::from_iter(tables::need_words(key));
            let concepts = words.chunk_by(|a, b| a.concept == b.concept).count();
            let weight = (Concept::count() as f32 / concepts as f32).ln();
            for word in words {
                let evidence = by_concept.entry(word.concept).or_default();
                if !token.is_stop_word() {
                    let known = evidence.weights.entry(at).or_default();
                    *known = known.max(weight);
                }
                if word.need > 0 {
                    evidence.needs.entry(word.need).or_insert((0, word.words_in_need)).0 |= 1 << at;
                }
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
