//! How the store fails, and trying again.

use std::time::Duration;

use aws_sdk_dynamodb::error::{DisplayErrorContext, ProvideErrorMetadata, SdkError};

const MOST_CONFLICTS: u32 = 16;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    /// A record was not as the transaction expected. Nothing was written; read again and retry.
    #[error("a record has changed meanwhile")]
    Conflict,
    /// A write may or may not have happened.
    #[error("the table is unavailable: {0}")]
    Unavailable(String),
    #[error("a record cannot be read: {0}")]
    Unreadable(String),
    #[error("the cursor is not one that this list gave out")]
    BadCursor,
}

impl<E: ProvideErrorMetadata + std::error::Error + 'static, R: std::fmt::Debug> From<SdkError<E, R>> for StoreError {
    fn from(error: SdkError<E, R>) -> Self {
        // A service's message may quote the record, which must not reach the logs.
        Self::Unavailable(error.code().map_or_else(|| DisplayErrorContext(&error).to_string(), str::to_owned))
    }
}

pub trait MaybeConflict {
    fn is_conflict(&self) -> bool;
}

impl MaybeConflict for StoreError {
    fn is_conflict(&self) -> bool {
        *self == Self::Conflict
    }
}

/// Runs a read followed by a conditional write until nobody has come between the two.
pub async fn retry_on_conflict<T, E: MaybeConflict, F: Future<Output = Result<T, E>>>(
    mut attempt: impl FnMut() -> F,
) -> Result<T, E> {
    for conflicts in 0..MOST_CONFLICTS {
        match attempt().await {
            Err(error) if error.is_conflict() => {}
            outcome => return outcome,
        }
        back_off(conflicts).await;
    }
    attempt().await
}

/// A random pause that grows to half a second.
pub(crate) async fn back_off(failures: u32) {
    tokio::time::sleep(Duration::from_millis(fastrand::u64(..=4 << failures.min(7)))).await;
}
