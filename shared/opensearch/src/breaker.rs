//! A circuit breaker. It leaves a failing node alone for a moment, so that searches fail at once instead of each
//! waiting for it.

use std::sync::atomic::{AtomicI64, AtomicU32, Ordering::Relaxed};

use jiff::Timestamp;

const FAILURES_IN_A_ROW: u32 = 3;
const PAUSE_MILLISECONDS: i64 = 1_000;

#[derive(Default)]
pub struct Breaker {
    failures: AtomicU32,
    paused_until: AtomicI64,
}

impl Breaker {
    /// After a pause, one call goes through to see whether the node is back.
    pub fn allows(&self) -> bool {
        let now = Timestamp::now().as_millisecond();
        let pause_again = |until: i64| (now >= until).then_some(now + PAUSE_MILLISECONDS);
        !self.has_tripped() || self.paused_until.try_update(Relaxed, Relaxed, pause_again).is_ok()
    }

    pub fn has_tripped(&self) -> bool {
        self.failures.load(Relaxed) >= FAILURES_IN_A_ROW
    }

    pub fn record(&self, has_failed: bool) {
        if has_failed {
            self.failures.fetch_add(1, Relaxed);
            self.paused_until.store(Timestamp::now().as_millisecond() + PAUSE_MILLISECONDS, Relaxed);
        } else {
            self.failures.store(0, Relaxed);
        }
    }
}
