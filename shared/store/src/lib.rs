//! Nearby's records and outbox on DynamoDB.
//!
//! One table holds every kind of record as JSON under a partition and a sort key. It has no secondary
//! index: a list is a partition of small pointer records, written in the same transaction as what they
//! point at, so every read is consistent.

pub mod backup;
mod error;
pub mod listings;
pub mod outbox;
mod reads;
mod record;
pub mod singletons;
pub mod tables;
mod transaction;

pub use error::{MaybeConflict, StoreError, retry_on_conflict};
pub use reads::{Page, Range};
pub use record::{Key, RECORD_FORMAT, Record, Revision, Stored};
pub use transaction::Transaction;

/// More would get a user's partition of pointers throttled.
const TRANSACTIONS_AT_ONCE: usize = 3;

#[derive(Clone, Debug)]
pub struct Store {
    client: aws_sdk_dynamodb::Client,
    table: String,
    transactions_at_once: usize,
}

impl Store {
    pub fn new(client: aws_sdk_dynamodb::Client, table: impl Into<String>) -> Self {
        Self { client, table: table.into(), transactions_at_once: TRANSACTIONS_AT_ONCE }
    }

    /// For a table that is never throttled.
    pub fn with_transactions_at_once(self, transactions_at_once: usize) -> Self {
        Self { transactions_at_once, ..self }
    }

    /// How many one request may have under way.
    pub fn transactions_at_once(&self) -> usize {
        self.transactions_at_once
    }
}
