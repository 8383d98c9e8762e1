//! Collects the listings with the smallest sort keys, which make up the page.

use std::io;

use nearby_domain::search::Position;
use nearby_index::Hit;
use tantivy::DocId;

use crate::snapshot::Segment;

struct Candidate<'a> {
    key: i64,
    segment: &'a Segment,
    doc: DocId,
    missing: u64,
}

pub struct TopHits<'a> {
    wanted: usize,
    after: Option<Position>,
    /// A listing with a larger key cannot be among the wanted ones.
    threshold: i64,
    /// Ties are all kept, so that the ids that break them are read only at the end.
    candidates: Vec<Candidate<'a>>,
    trim_at: usize,
}

impl<'a> TopHits<'a> {
    pub fn new(wanted: usize, after: Option<Position>) -> Self {
        Self { wanted, after, threshold: i64::MAX, candidates: Vec::new(), trim_at: 4 * wanted }
    }

    /// `key` gives the sort key for a position in `docs`. `floor` is a cheap lower bound of it, which rules most
    /// listings out. `missing` has a bit for each query word that a listing lacks, or is empty.
    pub fn offer(
        &mut self,
        segment: &'a Segment,
        docs: &[DocId],
        missing: &[u64],
        floor: impl Fn(usize) -> i64,
        key: impl Fn(usize) -> i64,
    ) {
        // The newest listings are mostly last, and starting with them lowers the threshold soonest.
        for (at, &doc) in docs.iter().enumerate().rev() {
            if floor(at) > self.threshold {
                continue;
            }
            let key = key(at);
            let is_past = |after: Position| key > after.key || (key == after.key && segment.id(doc) > after.id);
            if key <= self.threshold && self.after.is_none_or(is_past) {
                self.candidates.push(Candidate { key, segment, doc, missing: missing.get(at).copied().unwrap_or(0) });
                if self.candidates.len() >= self.trim_at {
                    self.trim();
                }
            }
        }
    }

    fn trim(&mut self) {
        if self.candidates.len() > self.wanted {
            self.threshold =
                self.candidates.select_nth_unstable_by_key(self.wanted - 1, |candidate| candidate.key).1.key;
            self.candidates.retain(|candidate| candidate.key <= self.threshold);
            self.trim_at = self.trim_at.max(2 * self.candidates.len());
        }
    }

    pub fn page(mut self, offset: usize) -> io::Result<Vec<Hit>> {
        self.trim();
        let placed = |candidate: Candidate<'a>| {
            (Position { key: candidate.key, id: candidate.segment.id(candidate.doc) }, candidate)
        };
        let mut best: Vec<_> = self.candidates.into_iter().map(placed).collect();
        if best.len() > self.wanted {
            best.select_nth_unstable_by_key(self.wanted, |(position, _)| *position);
            best.truncate(self.wanted);
        }
        best.sort_unstable_by_key(|(position, _)| *position);
        let best = best.get(offset..).unwrap_or_default();
        best.iter().for_each(|(_, candidate)| candidate.segment.arrays.cards.prefetch(candidate.doc));
        let mut page = Vec::with_capacity(best.len());
        for &(position, Candidate { segment, doc, missing, .. }) in best {
            if let Some(card) = segment.card(doc)? {
                page.push(Hit { card, position, missing });
            }
        }
        Ok(page)
    }
}
