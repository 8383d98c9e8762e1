//! Runs work of any length in steps that each commit on their own.

use std::time::{Duration, Instant};

use nearby_domain::message::Payload;
use nearby_jobs::{JobError, Outbox};
use nearby_store::{Range, Store, StoreError, Transaction, retry_on_conflict};
use serde::de::DeserializeOwned;

/// After this a long job enqueues the rest as a new one, well before the pool would cut it off.
pub(super) const TIME_SLICE: Duration = Duration::from_secs(10);
/// So many of the longest listings fit one transaction.
pub(super) const LISTINGS_IN_A_STEP: usize = 14;
const KEYS_DELETED_IN_A_STEP: usize = 500;

/// After a crash the job starts again, and the steps that were done find nothing to do.
pub(super) trait Stepwise: Payload + Clone {
    /// Returns what is left to do, if anything.
    fn step(&self, outbox: &Outbox) -> impl Future<Output = Result<Option<Self>, StoreError>> + Send;
}

/// Makes a [`Stepwise`] type a job.
macro_rules! run_in_steps {
    ($job:ty) => {
        impl<C: AsRef<nearby_jobs::Outbox> + Sync> nearby_jobs::Job<C> for $job {
            async fn run(self, context: &C) -> Result<(), nearby_jobs::JobError> {
                super::steps::run_steps(self, context.as_ref()).await
            }
        }
    };
}
pub(super) use run_in_steps;

pub(super) async fn run_steps(mut job: impl Stepwise, outbox: &Outbox) -> Result<(), JobError> {
    let began = Instant::now();
    while began.elapsed() < TIME_SLICE {
        let Some(rest) = retry_on_conflict(|| job.step(outbox)).await? else { return Ok(()) };
        job = rest;
    }
    enqueue_rest(&job, outbox).await
}

pub(super) async fn enqueue_rest(rest: &impl Payload, outbox: &Outbox) -> Result<(), JobError> {
    let mut transaction = Transaction::default();
    transaction.enqueue(rest);
    Ok(outbox.commit(transaction).await?)
}

/// Deletes the first records of a partition, and returns whether there were any.
pub(super) async fn delete_some(store: &Store, partition: String) -> Result<bool, StoreError> {
    let keys = store.keys(&Range::of(partition), KEYS_DELETED_IN_A_STEP).await?;
    let found_any = !keys.is_empty();
    store.delete_many(keys).await.map(|()| found_any)
}

/// Takes the first pointer off a list, so that the work goes on even if it points at nothing.
pub(super) async fn take_first<T: DeserializeOwned>(
    store: &Store,
    transaction: &mut Transaction,
    list: Range,
) -> Result<Option<T>, StoreError> {
    let Some(key) = store.keys(&list, 1).await?.pop() else { return Ok(None) };
    let pointer = store.get(&key).await?.ok_or(StoreError::Conflict)?;
    transaction.delete(key);
    Ok(Some(pointer.value))
}
