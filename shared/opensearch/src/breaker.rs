//! Leaves a failing node alone for a moment, so that searches fail at once instead of each waiting for it.

use std::sync::atomic::{AtomicI64, AtomicU32, Ordering::Relaxed};

use jiff::Timestamp;

const FAILURES_IN_A_ROW: u32 = 3;
const REST_MILLISECONDS: i64 = 1_000;

#[derive(Default)]
pub struct Breaker {
    failures: AtomicU32,
    resting_until: AtomicI64,
}

impl Breaker {
    /// After a rest, one call goes through to see whether the node is back.
    pub fn allows(&self) -> bool {
        let now = Timestamp::now().as_millisecond();
        let rest_again = |until: i64| (now >= until).then_some(now + REST_MILLISECONDS);
        !self.has_tripped() || self.resting_until.fetch_update(Relaxed, Relaxed, rest_again).is_ok()
    }

    pub fn has_tripped(&self) -> bool {
        self.failures.load(Relaxed) >= FAILURES_IN_A_ROW
    }

    pub fn record(&self, has_failed: bool) {
        if has_failed {
            self.failures.fetch_add(1, Relaxed);
            self.resting_until.store(Timestamp::now().as_millisecond() + REST_MILLISECONDS, Relaxed);
        } else {
            self.failures.store(0, Relaxed);
        }
    }
}
