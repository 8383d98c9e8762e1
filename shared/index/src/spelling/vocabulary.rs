//! What one query has learnt of the index's terms.

use std::collections::HashMap;
use std::slice::from_ref;

use nearby_text::{Query, stem_terms};

use crate::term_filter::TermProbe;

/// The query's last word, which the user may not have typed to its end.
pub(super) struct UnfinishedWord {
    pub at: usize,
    pub prefix: String,
    /// How many titles have a word with that prefix.
    pub titles: u64,
}

/// How many listings have each term that has been looked up so far.
#[derive(Default)]
pub(super) struct Vocabulary {
    pub counts: HashMap<String, u64>,
    /// For the terms of each word as it was typed, the count of the commonest.
    pub by_word: HashMap<Vec<String>, u64>,
    /// For a name of the thesaurus, how many listings have its concept.
    pub by_name: HashMap<String, u64>,
    pub unfinished: Option<UnfinishedWord>,
    /// All that the index was asked about.
    pub asked: Vec<TermProbe>,
}

impl Vocabulary {
    pub fn most(&self, terms: &[String]) -> u64 {
        let of_term = |term: &String| self.counts.get(term).or(self.by_word.get(from_ref(term)));
        let of_terms = || terms.iter().filter_map(of_term).max();
        self.by_word.get(terms).or_else(of_terms).copied().unwrap_or(0)
    }

    pub fn listings_for(&self, correction: &str) -> u64 {
        self.by_name.get(correction).copied().unwrap_or_else(|| self.most(&main_stem(correction)))
    }
}

pub(super) fn own_terms(query: &Query, at: usize) -> Vec<String> {
    let stems = query.words[at].letters().map(stem_terms).unwrap_or_default();
    [stems, query.joins(at)].concat()
}

pub(super) fn main_stem(word: &str) -> Vec<String> {
    stem_terms(word).into_iter().take(1).collect()
}
