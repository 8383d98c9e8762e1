//! Caps how fast jobs call a dependency.

use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::Instant;

/// Holds a second's worth of tokens.
pub struct TokenBucket {
    per_second: f64,
    /// When every token taken so far will have been refilled.
    refilled_at: Mutex<Instant>,
}

impl TokenBucket {
    pub fn new(per_second: u32) -> Self {
        Self { per_second: per_second.max(1).into(), refilled_at: Mutex::new(Instant::now()) }
    }

    /// Waits until the tokens are there. More than the bucket holds may be taken, by waiting for the rest.
    pub async fn take(&self, tokens: usize) {
        let wait = self.reserve(tokens, Instant::now());
        if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
    }

    fn reserve(&self, tokens: usize, now: Instant) -> Duration {
        let mut refilled_at = self.refilled_at.lock();
        *refilled_at = now.max(*refilled_at) + Duration::from_secs_f64(tokens as f64 / self.per_second);
        refilled_at.duration_since(now).saturating_sub(Duration::from_secs(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_free_and_the_rest_waits_its_turn() {
        let bucket = TokenBucket::new(100);
        let now = Instant::now();
        assert_eq!(bucket.reserve(100, now), Duration::ZERO);
        assert_eq!(bucket.reserve(50, now), Duration::from_millis(500));
        assert_eq!(bucket.reserve(100, now + Duration::from_secs(60)), Duration::ZERO);
    }
}
