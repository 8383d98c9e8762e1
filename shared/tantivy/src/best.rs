//! Keeps the first listings in the order, of all that are offered.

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

pub struct Best<'a> {
    wanted: usize,
    after: Option<Position>,
    /// No key above this can be among them.
    bar: i64,
    /// All that tie stay, so that ids are read only at the end.
    candidates: Vec<Candidate<'a>>,
    trim_at: usize,
}

impl<'a> Best<'a> {
    pub fn new(wanted: usize, after: Option<Position>) -> Self {
        Self { wanted, after, bar: i64::MAX, candidates: Vec::new(), trim_at: 4 * wanted }
    }

    /// `key` takes a position in `docs`. It is never below `floor`, which is quicker and spares most listings
    /// the look-up. `missing` may be empty.
    pub fn offer(
        &mut self,
        segment: &'a Segment,
        docs: &[DocId],
        missing: &[u64],
        floor: impl Fn(usize) -> i64,
        key: impl Fn(usize) -> i64,
    ) {
        // The newest listings are mostly last, and starting with them lowers the bar soonest.
        for (at, &doc) in docs.iter().enumerate().rev() {
            if floor(at) > self.bar {
                continue;
            }
            let key = key(at);
            let is_past = |after: Position| key > after.key || (key == after.key && segment.id(doc) > after.id);
            if key <= self.bar && self.after.is_none_or(is_past) {
                self.candidates.push(Candidate { key, segment, doc, missing: missing.get(at).copied().unwrap_or(0) });
                if self.candidates.len() >= self.trim_at {
                    self.trim();
                }
            }
        }
    }

    fn trim(&mut self) {
        if self.candidates.len() > self.wanted {
            self.bar = self.candidates.select_nth_unstable_by_key(self.wanted - 1, |candidate| candidate.key).1.key;
            self.candidates.retain(|candidate| candidate.key <= self.bar);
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
        best.iter().for_each(|(_, candidate)| candidate.segment.unpacked.cards.prefetch(candidate.doc));
        let mut page = Vec::with_capacity(best.len());
        for &(position, Candidate { segment, doc, missing, .. }) in best {
            if let Some(card) = segment.card(doc)? {
                page.push(Hit { card, position, missing });
            }
        }
        Ok(page)
    }
}
