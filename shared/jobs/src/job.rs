//! What a job is.

use nearby_domain::message::Payload;
use nearby_store::{MaybeConflict, StoreError};

/// Work that names things rather than carrying them, and so is safe to run late, twice or out of order.
/// `C` holds what jobs work with.
pub trait Job<C>: Payload {
    /// A disposable job has no outbox entry, and is dropped if it fails.
    const IS_DISPOSABLE: bool = false;

    fn run(self, context: &C) -> impl Future<Output = Result<(), JobError>> + Send;

    /// Takes on the work of another job of the same batch if the two can share a call, or hands it back.
    fn absorb(&mut self, other: Self) -> Option<Self> {
        Some(other)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JobError {
    /// A dependency is down. The job is tried again for a day.
    #[error("{0}")]
    Unavailable(String),
    /// The job itself is at fault. After a few tries it is kept as a dead job.
    #[error("{0}")]
    Failed(String),
    #[error("a record kept changing")]
    Conflict,
}

impl From<StoreError> for JobError {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Conflict => Self::Conflict,
            StoreError::Unavailable(_) => Self::Unavailable(error.to_string()),
            StoreError::Unreadable(_) | StoreError::BadCursor => Self::Failed(error.to_string()),
        }
    }
}

impl MaybeConflict for JobError {
    fn is_conflict(&self) -> bool {
        *self == Self::Conflict
    }
}
