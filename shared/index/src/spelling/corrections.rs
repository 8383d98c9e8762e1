//! The corrections that are considered for a word, and the choice among them.

use std::cmp::Reverse;

use nearby_text::scripts::{self, is_cyrillic};
use nearby_text::{Clause, Query, clause_for, is_stop_word};

use super::vocabulary::{UnfinishedWord, Vocabulary, own_terms};
use crate::plan::idf;

/// A rare word is also read as one that is this many times as common.
const FAR_COMMONER: u64 = 8;
pub(super) const MOST_CORRECTED_WORDS: usize = 8;
const MOST_CORRECTIONS: usize = 3;
/// Shorter words that happen to exist in the other script are mostly other words.
pub const SHORTEST_LOANWORD: usize = 5;
const OTHER_CORRECTION: f32 = 0.6;

/// Kinds of mistake, the likeliest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mistake {
    Layout,
    Typo,
    Script,
    TypoInOtherForm,
    TypoInOtherScript,
    /// Two in a word of fewer than eight letters. It counts only where listings have it beside another of the query's.
    TwoTypos,
    /// In a name of the thesaurus that no listing uses, though some have another name for the thing.
    TypoInName,
}

#[derive(Clone, Debug)]
pub(super) struct Correction {
    pub word: String,
    pub mistake: Mistake,
}

/// A word of the query, with the corrections that are considered for it.
#[derive(Clone)]
pub(super) struct CheckedWord {
    /// Its position among the query's words.
    pub at: usize,
    pub letters: String,
    pub corrections: Vec<Correction>,
}

impl CheckedWord {
    pub fn may_be_loanword(&self) -> bool {
        self.letters.contains(is_cyrillic) && self.letters.chars().count() >= SHORTEST_LOANWORD
    }

    /// The corrections that hold even for a real word: its own letters in the other script, or on the other layout
    /// where it is only a piece of what was typed.
    pub fn as_real_word(&self, query: &Query) -> Self {
        let holds = |correction: &&Correction| match correction.mistake {
            Mistake::Script => self.letters.chars().count() >= SHORTEST_LOANWORD,
            Mistake::Layout => is_piece(query, self.at),
            _ => false,
        };
        Self { corrections: self.corrections.iter().filter(holds).cloned().collect(), ..self.clone() }
    }
}

/// Lowers the boost of a rarer synonym or correction, so that it cannot outscore the typed word. Rarity counts most
/// in a small index, so the calculation assumes one in which about half of the listings have the commoner word.
pub(super) fn capped(boost: f32, own: u64, alternative: u64) -> f32 {
    let documents = 2 * own.max(alternative) + 1;
    boost * (idf(own, documents) / idf(alternative, documents)).min(1.0)
}

/// Whether punctuation joins the word to more letters. Some Russian letters are on punctuation keys, so a word typed
/// in the wrong layout falls into pieces (`h;fyjq`). Punctuation at the very end does not count.
pub(super) fn is_piece(query: &Query, at: usize) -> bool {
    let word = &query.words[at];
    word.span.start > word.run.start || query.text[word.span.end..word.run.end].contains(char::is_alphabetic)
}

pub(super) fn words_to_check(query: &Query) -> Vec<CheckedWord> {
    let checked = |at: usize| {
        let word = &query.words[at];
        let letters = word.letters().filter(|_| word.required)?.to_owned();
        let retyped = scripts::in_other_layout(&query.text[word.run.clone()]).map(|word| (word, Mistake::Layout));
        let transliterated = scripts::transliterations(&letters).into_iter().filter(|_| letters.chars().count() > 2);
        let corrections = retyped.into_iter().chain(transliterated.map(|word| (word, Mistake::Script)));
        let corrections = corrections.map(|(word, mistake)| Correction { word, mistake }).collect();
        Some(CheckedWord { at, letters, corrections })
    };
    (0..query.words.len()).filter_map(checked).take(4 * MOST_CORRECTED_WORDS).collect()
}

/// Gives the word its likeliest corrections. If no listing has it, the likeliest of all takes its place.
/// Returns how many readings it has gained.
pub(super) fn apply_corrections(
    query: &mut Query,
    vocabulary: &Vocabulary,
    CheckedWord { at, mut corrections, .. }: CheckedWord,
    unfinished: Option<&UnfinishedWord>,
) -> usize {
    let typed_count = vocabulary.most(&own_terms(query, at));
    let unfinished = unfinished.filter(|_| typed_count == 0);
    if let Some(UnfinishedWord { prefix, titles, .. }) = unfinished {
        query.words[at].alternatives.push(Clause::title_start(prefix, OTHER_CORRECTION));
        // A prefix of a real word only counts as a typo of a far commoner word.
        corrections
            .retain(|it| it.word.starts_with(prefix) || vocabulary.listings_for(&it.word) >= titles * FAR_COMMONER);
    }
    let word = &query.words[at];
    let counted = corrections.into_iter().map(|correction| (vocabulary.listings_for(&correction.word), correction));
    let mut corrections: Vec<(u64, Correction)> = counted
        .filter(|(count, correction)| match correction.mistake {
            Mistake::Script => *count > 0,
            Mistake::Layout if is_piece(query, at) => *count > 0,
            Mistake::TwoTypos => *count > 0 && vocabulary.most(&query.pairs_with(at, &correction.word)) > 0,
            _ => *count > 0 && *count >= typed_count * FAR_COMMONER,
        })
        .collect();
    // After snow, thower is a thrower, though more listings have a shower.
    corrections.sort_by_cached_key(|(count, correction)| {
        let beside_neighbours = vocabulary.most(&query.pairs_with(at, &correction.word));
        (Reverse(beside_neighbours), correction.mistake, Reverse(*count))
    });
    corrections.truncate(MOST_CORRECTIONS);
    let gained = corrections.len() + usize::from(unfinished.is_some());
    let Some((best_count, best)) = corrections.first().cloned() else { return gained };

    let is_mistaken = best.mistake != Mistake::Script || typed_count == 0;
    let span = if best.mistake == Mistake::Layout { word.run.clone() } else { word.span.clone() };
    if is_mistaken {
        query.note_correction(span, &best.word);
    }
    let has_others = query.words.iter().filter(|word| word.required).count() > 1;
    let word = &mut query.words[at];
    let replaces = typed_count == 0;
    if replaces {
        word.read_as(&best.word);
        word.required = !(has_others && is_stop_word(&best.word));
    }
    let leading_count = if replaces { best_count } else { typed_count };
    for (count, correction) in &corrections[usize::from(replaces)..] {
        word.alternatives.push(clause_for(&correction.word, capped(OTHER_CORRECTION, leading_count, *count)));
    }
    gained
}
