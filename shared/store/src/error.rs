//! How the store fails, and trying again.

use std::time::Duration;

use aws_sdk_dynamodb::error::{DisplayErrorContext, ProvideErrorMetadata, SdkError};

const MOST_CONFLICTS: u32 = 16;
const DISK_IS_FULL: &str = "the disk is full";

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

impl StoreError {
    /// The error type with which the embedded table refuses a write on a full disk. DynamoDB has no such error.
    pub const DISK_FULL_CODE: &'static str = "DiskFull";

    pub fn is_disk_full(&self) -> bool {
        matches!(self, Self::Unavailable(cause) if cause == DISK_IS_FULL)
    }
}

impl<E: ProvideErrorMetadata + std::error::Error + 'static, R: std::fmt::Debug> From<SdkError<E, R>> for StoreError {
    fn from(error: SdkError<E, R>) -> Self {
        Self::Unavailable(match error.code() {
            Some(Self::DISK_FULL_CODE) => DISK_IS_FULL.to_owned(),
            // IAM's message names the role and the action that it lacks.
            Some(code @ "AccessDeniedException") => format!("{code}: {}", error.message().unwrap_or("no message")),
            // Any other message may quote the record, which must not reach the logs.
            Some(code) => code.to_owned(),
            None => DisplayErrorContext(&error).to_string(),
        })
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

/// Repeats a read followed by a conditional write until no other writer has changed the record in between.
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
