//! The part of the change log that one process has in memory.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::Ordering;

use nearby_index::change_summary::ChangeSummary;

use crate::entry::CachedAnswer;
use crate::time::{CLOCK_SKEW, FRESH_FOR, now_micros};

const MOST_REMEMBERED: usize = 5_000;

#[derive(Clone, Debug)]
pub struct Change {
    pub id: u64,
    /// Answers made before this may not show the change. It lies in the future while the change is open.
    pub until: i64,
    pub summary: ChangeSummary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    Fresh,
    Outdated,
    /// No known change touches the answer, but it is older than the part of the log that is known.
    Unknown,
}

pub struct KnownChanges {
    by_time: BTreeMap<(i64, u64), ChangeSummary>,
    until_by_id: HashMap<u64, i64>,
    /// Every change with an `until` from this time on is here, as of the last read.
    pub complete_since: i64,
}

impl KnownChanges {
    pub fn complete_since(time: i64) -> Self {
        Self { by_time: BTreeMap::new(), until_by_id: HashMap::new(), complete_since: time }
    }

    /// Closing a change moves its time back, so of two records of one change the earlier time holds.
    pub fn add(&mut self, Change { id, until, summary }: Change) {
        let known_until = self.until_by_id.entry(id).or_insert(until);
        if until <= *known_until {
            self.by_time.remove(&(*known_until, id));
            self.by_time.insert((until, id), summary);
            *known_until = until;
        }
    }

    /// Closes the open changes that are no longer in the table. Their closing records came too late to be read.
    pub fn close_all_but(&mut self, still_stored: &HashSet<u64>) {
        let now = now_micros();
        let open = self.by_time.range((now.max(self.complete_since), 0)..);
        let gone = open.filter(|((_, id), _)| !still_stored.contains(id));
        let closed = gone.map(|((_, id), summary)| Change { id: *id, until: now, summary: summary.clone() });
        for change in Vec::from_iter(closed) {
            self.add(change);
        }
    }

    pub fn forget_oldest(&mut self) {
        let horizon = now_micros() - FRESH_FOR;
        while let Some((&(until, id), _)) = self.by_time.first_key_value()
            && (until < horizon || self.by_time.len() > MOST_REMEMBERED)
        {
            self.by_time.pop_first();
            self.until_by_id.remove(&id);
            self.complete_since = self.complete_since.max(until + 1);
        }
    }

    /// `known_to` is the time up to which this process has heard of every change.
    pub fn freshness_of(&self, answer: &CachedAnswer, known_to: i64) -> Freshness {
        let since = answer.as_of.max(answer.checked_to.load(Ordering::Relaxed));
        if self.by_time.range((since, 0)..).any(|(_, summary)| summary.touches(&answer.interest)) {
            return Freshness::Outdated;
        }
        if since < self.complete_since {
            return Freshness::Unknown;
        }
        answer.checked_to.fetch_max(known_to - CLOCK_SKEW, Ordering::Relaxed);
        Freshness::Fresh
    }
}
