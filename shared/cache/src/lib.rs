//! Nearby's answer cache: process memory in front, a DynamoDB table behind, filled through the queue.
//!
//! Entries are never evicted by a write. The worker logs what each change touched, and a reader takes an
//! entry as fresh unless a change since it was made could have altered it.

mod afterwards;
mod cache;
mod changes;
mod entry;
mod table;

pub use afterwards::Afterwards;
pub use cache::{Cache, Source};
pub use changes::{ChangeLog, OpenChange};
pub use entry::{CacheKey, FillCache};
pub use table::CacheTable;

fn now_micros() -> i64 {
    nearby_domain::now().as_microsecond()
}

const SECOND: i64 = 1_000_000;
/// Bounds what the log cannot see, such as scores drifting as the index grows.
const FRESH_FOR: i64 = 300 * SECOND;
/// How long after it was made an entry may stand in for an index that is down.
const STALE_FOR: i64 = 3_600 * SECOND;
