//! An engine as one request sees it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use nearby_domain::search::{Aggregations, Criteria};
use nearby_text::Field;
use parking_lot::Mutex;

use crate::engine::{IndexError, IndexReader, Neighbour, WordForms};
use crate::plan::{EngineAggregates, Found, QueryPlan};

/// Calls the engine, and adds up how long the calls take for `Server-Timing`.
pub(crate) struct TimedIndex<'a> {
    untimed: &'a dyn IndexReader,
    /// Listings that have expired by then are left out.
    pub now: Timestamp,
    /// Whether searches also ask when their first match expires.
    pub tracks_expiry: bool,
    /// `i64::MAX`, which is no valid time, stands for none.
    earliest_expiry_micros: AtomicI64,
    nanos: AtomicU64,
    counted_words: Mutex<HashMap<WordForms, u64>>,
}

impl<'a> TimedIndex<'a> {
    pub fn new(index: &'a dyn IndexReader, now: Timestamp) -> Self {
        let earliest_expiry_micros = AtomicI64::new(i64::MAX);
        Self {
            untimed: index,
            now,
            tracks_expiry: false,
            earliest_expiry_micros,
            nanos: AtomicU64::new(0),
            counted_words: Mutex::default(),
        }
    }

    /// Among the matches of every search so far.
    pub fn earliest_expiry(&self) -> Option<Timestamp> {
        Timestamp::from_microsecond(self.earliest_expiry_micros.load(Ordering::Relaxed)).ok()
    }

    pub fn elapsed(&self) -> Duration {
        Duration::from_nanos(self.nanos.load(Ordering::Relaxed))
    }

    pub async fn timed<T>(&self, call: impl Future<Output = T>) -> T {
        let began = Instant::now();
        let result = call.await;
        self.nanos.fetch_add(began.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    pub async fn search(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        self.timed(self.search_untimed(plan)).await
    }

    /// For searches that run side by side, which the caller [times](Self::timed) as one.
    pub async fn search_untimed(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        if !self.tracks_expiry {
            return self.untimed.search(plan).await;
        }
        let (found, expiry) = self.untimed.search_with_expiry(plan).await?;
        self.note_expiry(expiry);
        Ok(found)
    }

    pub async fn aggregate_untimed(
        &self,
        plan: &QueryPlan<'_>,
        aggregations: &Aggregations,
    ) -> Result<EngineAggregates, IndexError> {
        let aggregates = self.untimed.aggregate(plan, aggregations).await?;
        self.note_expiry(aggregates.earliest_expiry.filter(|_| self.tracks_expiry));
        Ok(aggregates)
    }

    fn note_expiry(&self, expiry: Option<Timestamp>) {
        self.earliest_expiry_micros.fetch_min(expiry.map_or(i64::MAX, Timestamp::as_microsecond), Ordering::Relaxed);
    }

    pub fn may_mix_currencies(&self) -> bool {
        self.untimed.may_mix_currencies()
    }

    pub async fn count(&self, terms: &[(Field, &str)]) -> Result<Vec<u64>, IndexError> {
        let counts = self.timed(self.untimed.count(terms, self.now)).await?;
        // Such a term is a word with a single form.
        let title_starts = terms.iter().zip(&counts).filter(|((field, _), _)| *field == Field::TitleStarts);
        let words = title_starts.map(|((field, term), count)| (vec![(*field, (*term).to_owned())], *count));
        self.counted_words.lock().extend(words);
        Ok(counts)
    }

    /// The engine is asked about a word only once.
    pub async fn count_words(&self, words: &[WordForms], criteria: &Criteria) -> Result<Vec<u64>, IndexError> {
        let is_new = |forms: &&WordForms| !self.counted_words.lock().contains_key(*forms);
        let new_words = Vec::from_iter(words.iter().filter(is_new).cloned());
        if !new_words.is_empty() {
            let counts = self.timed(self.untimed.count_words(&new_words, criteria, self.now)).await?;
            self.counted_words.lock().extend(new_words.into_iter().zip(counts));
        }
        let counted = self.counted_words.lock();
        Ok(words.iter().map(|forms| counted.get(forms).copied().unwrap_or(0)).collect())
    }

    pub async fn neighbours(&self, field: Field, words: &[(&str, u8)]) -> Result<Vec<Vec<Neighbour>>, IndexError> {
        self.timed(self.untimed.neighbours(field, words)).await
    }
}
