//! Finds the concepts that meet a need, such as a plumber for "my tap is dripping".
//!
//! People word a need in many ways, so a concept is scored by the words that the text shares with all its needs and
//! names. A rare word counts for more, and so does a word whose need the text has nearly whole.

use rustc_hash::FxHashSet;

use super::grammar_words::is_grammar_word;
use super::keys::SHORTEST_NEED_WORD;
use super::names::{Name, TextLanguage, is_in_script};
use super::tables::{self, Concept, NeedWord};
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

/// A token of the text that one of a concept's phrases has.
struct SharedWord {
    word: NeedWord,
    /// The token's position.
    at: usize,
    weight: f32,
}

/// `shared` are all of one concept, in the order of their tokens.
fn match_of(shared: &mut [SharedWord]) -> NeedMatch {
    let mut tokens = Vec::new();
    let mut weight = 0.0;
    for of_token in shared.chunk_by(|a, b| a.at == b.at) {
        tokens.push(of_token[0].at);
        weight += of_token.iter().map(|it| it.weight).fold(0.0, f32::max);
    }
    shared.sort_by_key(|it| it.word.phrase);
    let best_share = shared.chunk_by(|a, b| a.word.phrase == b.word.phrase).map(share_of_phrase).fold(0.0, f32::max);
    let score = weight * (1.0 + best_share * best_share);
    NeedMatch { concept: shared[0].word.concept, tokens, is_whole: best_share == 1.0, score }
}

/// How much of one phrase the text has. A token counts for one of its words at most.
fn share_of_phrase(shared: &[SharedWord]) -> f32 {
    let tokens = shared.iter().fold(0u16, |bits, it| bits | 1 << it.at);
    let words = shared.iter().fold(0u16, |bits, it| bits | 1 << it.word.position);
    tokens.count_ones().min(words.count_ones()) as f32 / f32::from(shared[0].word.words_in_phrase).max(2.0)
}

/// One match for each concept, the best first. `accepts` says which are good enough.
pub(crate) fn concepts_for_need(
    tokens: &[Token],
    names: &[Name],
    languages: &[TextLanguage],
    accepts: impl Fn(&NeedMatch) -> bool,
) -> Vec<NeedMatch> {
    let mut matches = Vec::new();
    for language in languages {
        let mut shared = shared_words(language, tokens, names);
        shared.sort_by_key(|it| it.word.concept);
        matches.extend(shared.chunk_by_mut(|a, b| a.word.concept == b.word.concept).map(match_of).filter(&accepts));
    }
    matches.sort_by(|a, b| b.score.total_cmp(&a.score));
    let best_score = matches.first().map_or(0.0, |best| best.score);
    let mut seen = FxHashSet::default();
    matches.retain(|found| seen.insert(found.concept));
    matches.iter_mut().for_each(|found| found.score /= best_score);
    matches
}

fn shared_words(language: &TextLanguage, tokens: &[Token], names: &[Name]) -> Vec<SharedWord> {
    let mut shared = Vec::new();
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
                let weight = if word.is_in_a_name { IN_A_NAME * weight } else { weight };
                shared.push(SharedWord { word, at, weight });
            }
        }
    }
    shared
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
