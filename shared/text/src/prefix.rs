//! Reads the last word of a query that is still being typed as the start of a word too.

use crate::plan::{Clause, Field};
use crate::query::Query;
use crate::word::{Shape, spellings};

/// Boosts, low enough that a listing with the whole word comes first.
const IN_TITLE: f32 = 0.4;
const ANYWHERE: f32 = 0.02;

impl Query {
    /// The word keeps its other readings. A phrase, an excluded word and one that punctuation follows are finished.
    pub fn read_last_word_as_prefix(&mut self) {
        let Some(word) = self.words.last_mut().filter(|word| word.span.end == self.text.len()) else { return };
        let Some((last, before)) = word.tokens.split_last() else { return };
        if !matches!(word.shape, Shape::Plain | Shape::Code) {
            return;
        }
        // A unit is indexed under one name for all languages, so `2 m` needs its spelling to become `2 mirrors`.
        let mut starts = Vec::from_iter(spellings(std::slice::from_ref(last)).flatten());
        starts.extend(Some(self.text[last.span.clone()].to_lowercase()).filter(|typed| !starts.contains(typed)));
        let whole = before.iter().map(|part| Clause::Term { field: Field::Words, text: part.word.clone(), boost: 0.0 });
        let after_whole_parts = |start: Clause| Clause::all(whole.clone().chain([start]).collect());
        for start in starts {
            word.alternatives.push(after_whole_parts(Clause::title_start(&start, IN_TITLE)));
            word.alternatives.push(after_whole_parts(Clause::Prefix { text: start, boost: ANYWHERE }));
        }
    }
}
