//! The market's jobs. Their kinds and fields are a released format.

mod clearing;
mod erasing;
mod lapsing;
mod matching;
mod organizing;

use std::time::{Duration, Instant};

pub use erasing::EraseUser;
pub(crate) use lapsing::LapseBooking;
use nearby_domain::events::ListingsChanged;
use nearby_domain::message::Payload;
use nearby_jobs::{JobError, Outbox, Registry};
use nearby_store::{Range, Store, StoreError, Transaction, retry_on_conflict};
pub(crate) use organizing::SyncOrganization;

/// After this a long job hands the rest to a new one, well before the pool would cut it off.
const TURN: Duration = Duration::from_secs(10);
const KEYS_DELETED_IN_A_STEP: usize = 500;

/// A registry with the market's jobs in it, for the worker to add its own to.
pub fn registry<C: AsRef<Outbox> + Sync>() -> Registry<C> {
    Registry::default()
        .on(|event: ListingsChanged| {
            (!event.active.is_empty()).then_some(matching::MatchListings { listings: event.active })
        })
        .on(|event: ListingsChanged| (!event.wanted.is_empty()).then_some(matching::WatchWanted { ids: event.wanted }))
        .on(|event: ListingsChanged| {
            (!event.deleted.is_empty()).then_some(clearing::ClearListings { ids: event.deleted })
        })
        .job::<LapseBooking>()
        .job::<SyncOrganization>()
        .job::<EraseUser>()
}

/// Work of any length, in steps that each commit on their own. After a crash the done ones find nothing to do.
trait Stepwise: Payload + Clone {
    /// Returns what is left to do, if anything.
    fn step(&self, outbox: &Outbox) -> impl Future<Output = Result<Option<Self>, StoreError>> + Send;
}

async fn run_steps(mut job: impl Stepwise, outbox: &Outbox) -> Result<(), JobError> {
    let began = Instant::now();
    while began.elapsed() < TURN {
        let Some(rest) = retry_on_conflict(|| job.step(outbox)).await? else { return Ok(()) };
        job = rest;
    }
    hand_on(&job, outbox).await
}

async fn hand_on(rest: &impl Payload, outbox: &Outbox) -> Result<(), JobError> {
    let mut transaction = Transaction::default();
    transaction.enqueue(rest);
    Ok(outbox.commit(transaction).await?)
}

/// Deletes the first records of a partition, and returns whether there were any.
async fn delete_some(store: &Store, partition: String) -> Result<bool, StoreError> {
    let keys = store.keys(&Range::of(partition), KEYS_DELETED_IN_A_STEP).await?;
    let found_any = !keys.is_empty();
    store.delete_many(keys).await.map(|()| found_any)
}
