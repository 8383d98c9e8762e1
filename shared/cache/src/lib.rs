//! Nearby's answer cache: process memory in front, a DynamoDB table behind, filled through the queue.
//!
//! A write never evicts an entry. The worker logs a summary of each change, and a reader takes an entry as
//! fresh unless a change since it was made could have altered it.

mod background;
mod cache;
mod change_log;
mod entry;
mod known_changes;
mod packing;
mod stored_changes;
mod table;
mod time;

pub use background::BackgroundTasks;
pub use cache::{Cache, Source};
pub use change_log::{ChangeLog, OpenChange};
pub use entry::{CacheKey, FillCache};
pub use table::CacheTable;

#[deprecated(note = "renamed to `BackgroundTasks`")]
pub type Afterwards = BackgroundTasks;
