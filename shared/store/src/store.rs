//! The handle on the records table.

use std::sync::Arc;

use crate::pacing::PartitionPacer;

/// More would get a user's partition of pointers throttled.
const TRANSACTIONS_AT_ONCE: usize = 3;

#[derive(Clone, Debug)]
pub struct Store {
    pub(crate) client: aws_sdk_dynamodb::Client,
    pub(crate) table: String,
    pub(crate) pacer: Option<Arc<PartitionPacer>>,
    transactions_at_once: usize,
}

impl Store {
    pub fn new(client: aws_sdk_dynamodb::Client, table: impl Into<String>) -> Self {
        Self { client, table: table.into(), pacer: None, transactions_at_once: TRANSACTIONS_AT_ONCE }
    }

    /// For a table on AWS: commits wait rather than pass the write rate of one partition key.
    pub fn paced(self) -> Self {
        Self { pacer: Some(Arc::default()), ..self }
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
