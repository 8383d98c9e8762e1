//! Remembers the terms that many listings have. They stay common for a long time, so a process need not ask again.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nearby_text::Field;
use quick_cache::sync::Cache;

/// A term in more listings than this is common, and its count may be an estimate.
pub const COMMON: u64 = 128;
const MOST_TERMS: usize = 10_000;
const KEPT_FOR: Duration = Duration::from_mins(5);
/// Counting a term in so many listings takes longer than a second call.
const SLOW_TO_COUNT: u64 = 25_000;

pub struct CommonTerms {
    counts: Cache<(Field, String), (u64, Instant)>,
    has_met_slow_count: AtomicBool,
}

impl Default for CommonTerms {
    fn default() -> Self {
        Self { counts: Cache::new(MOST_TERMS), has_met_slow_count: AtomicBool::new(false) }
    }
}

impl CommonTerms {
    pub fn get(&self, field: Field, term: &str) -> Option<u64> {
        let (count, counted_at) = self.counts.get(&(field, term.to_owned()))?;
        (counted_at.elapsed() < KEPT_FOR).then_some(count)
    }

    /// Ignores a term that is not common.
    pub fn note(&self, field: Field, term: &str, count: u64) {
        if count > COMMON {
            self.counts.insert((field, term.to_owned()), (count, Instant::now()));
        }
        self.has_met_slow_count.fetch_or(count > SLOW_TO_COUNT, Ordering::Relaxed);
    }

    pub fn is_index_large(&self) -> bool {
        self.has_met_slow_count.load(Ordering::Relaxed)
    }
}
