//! The cache's clock and lifetimes. All times in this crate are microseconds since 1970.

pub const SECOND: i64 = 1_000_000;
/// Bounds what the change log cannot see, such as scores drifting as the index grows.
pub const FRESH_FOR: i64 = 300 * SECOND;
/// How long after it was made an entry may stand in for an index that is down.
pub const STALE_FOR: i64 = 3_600 * SECOND;
/// How far the clocks of two sandboxes may differ.
pub const CLOCK_SKEW: i64 = SECOND / 4;

pub fn now_micros() -> i64 {
    nearby_domain::now().as_microsecond()
}
