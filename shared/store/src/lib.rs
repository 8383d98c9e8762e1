//! Nearby's records and outbox on DynamoDB.
//!
//! One table holds every kind of record as JSON under a partition and a sort key. It has no secondary
//! index: a list is a partition of small pointer records, written in the same transaction as what they
//! point at, so every read is consistent.

pub mod backup;
mod error;
pub mod listings;
pub mod outbox;
mod outbox_counts;
mod pacing;
pub mod photos;
mod reads;
mod record;
mod send;
pub mod singletons;
mod store;
pub mod tables;
mod transaction;

pub use error::{MaybeConflict, StoreError, retry_on_conflict};
pub use outbox_counts::JobCounts;
pub use reads::{Page, Range};
pub use record::{Key, RECORD_FORMAT, Record, Revision, Stored};
pub use send::SendBoxed;
pub use store::Store;
pub use transaction::Transaction;
