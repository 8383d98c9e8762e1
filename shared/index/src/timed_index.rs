//! An engine as one request sees it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use nearby_text::Field;

use crate::engine::{IndexError, IndexReader, Neighbour};
use crate::plan::{Found, QueryPlan};

/// Calls the engine, and adds up how long the calls take for `Server-Timing`.
pub(crate) struct TimedIndex<'a> {
    /// For calls that the caller [times](Self::timed) itself.
    pub untimed: &'a dyn IndexReader,
    /// Listings that have expired by then are left out.
    pub now: Timestamp,
    nanos: AtomicU64,
}

impl<'a> TimedIndex<'a> {
    pub fn new(index: &'a dyn IndexReader, now: Timestamp) -> Self {
        Self { untimed: index, now, nanos: AtomicU64::new(0) }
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
        self.timed(self.untimed.search(plan)).await
    }

    pub async fn count(&self, terms: &[(Field, &str)]) -> Result<Vec<u64>, IndexError> {
        self.timed(self.untimed.count(terms, self.now)).await
    }

    pub async fn neighbours(&self, field: Field, words: &[(&str, u8)]) -> Result<Vec<Vec<Neighbour>>, IndexError> {
        self.timed(self.untimed.neighbours(field, words)).await
    }
}
