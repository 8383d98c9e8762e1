//! Rebuilds the index from the table, a step at a time, while searches and writes go on.
//!
//! The new index gets every write from the moment it exists, and versions decide between those and the
//! listings that the steps copy. A step saves its place together with the job for the next, so a crash
//! repeats one step at most.

use std::pin::pin;

use futures::{Stream, TryStreamExt, stream};
use nearby_domain::Listing;
use nearby_domain::events::IndexCheck;
use nearby_domain::message::Payload;
use nearby_index::change_summary::ChangeSummary;
use nearby_index::{IndexError, IndexState, Target};
use nearby_jobs::{Job, JobError};
use nearby_store::singletons::{Rebuild, RebuildRequest, rebuild_key, rebuild_request_key};
use nearby_store::{Revision, StoreError, Stored, Transaction, retry_on_conflict};
use serde::{Deserialize, Serialize};
use tokio::time::{Duration, Instant};

use crate::context::{Failure, Worker};

const LISTINGS_IN_A_WRITE: usize = 1_000;
/// A page is at most 1 MB, so this bounds the memory that long listings take.
const PAGES_IN_A_WRITE: usize = 8;
/// While the node indexes two writes, one waits for a refresh and the next is analysed.
const WRITES_AT_ONCE: usize = 4;
const STEP_TIME: Duration = Duration::from_secs(15);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RebuildIndex {
    name: String,
    cursor: Option<String>,
    /// Whether searches already use the new index, for want of another.
    is_live: bool,
    /// Whether the index in use is of an earlier format, and so lacks what newer filters ask for.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_upgrade: bool,
}

impl Payload for RebuildIndex {
    const KIND: &'static str = "rebuild_index";

    fn unindexed(&self) -> usize {
        (self.is_live || self.is_upgrade).into()
    }
}

impl Job<Worker> for IndexCheck {
    async fn run(self, worker: &Worker) -> Result<(), JobError> {
        let state = worker.index.state().await.map_err(Failure::Index)?;
        let store = worker.outbox.store();
        let is_requested = store.get::<RebuildRequest>(&rebuild_request_key()).await?.is_some();
        if self.forced || is_requested || state != IndexState::Ready {
            start(worker, state == IndexState::Missing).await?;
        }
        Ok(store.delete_many(is_requested.then(rebuild_request_key)).await?)
    }

    fn absorb(&mut self, other: Self) -> Option<Self> {
        self.forced |= other.forced;
        None
    }
}

/// Starts a rebuild unless one is under way. When this returns, its index exists.
pub(crate) async fn start(worker: &Worker, is_missing: bool) -> Result<(), JobError> {
    let attempt = || async {
        let name = match worker.outbox.store().get::<Rebuild>(&rebuild_key()).await? {
            // If the live index is gone, so is the one that this rebuild was filling.
            Some(under_way) if is_missing && under_way.value.cursor.is_some() => {
                restart(worker, Some(under_way.revision), true).await?
            }
            Some(under_way) if under_way.value.cursor.is_some() => return Ok(()),
            Some(under_way) => under_way.value.name,
            None => restart(worker, None, is_missing).await?,
        };
        Ok(worker.index.begin_rebuild(&name).await.map_err(Failure::Index)?)
    };
    retry_on_conflict(attempt).await
}

async fn restart(worker: &Worker, replaced: Option<Revision>, is_live: bool) -> Result<String, StoreError> {
    let name = nearby_domain::now().strftime("%Y%m%d-%H%M%S-%6f").to_string();
    let is_upgrade = !is_live && matches!(worker.index.state().await, Ok(IndexState::Outdated));
    let mut transaction = Transaction::default();
    transaction.replace(&Rebuild { name: name.clone(), cursor: None, listings_done: 0 }, replaced);
    transaction.enqueue(&RebuildIndex { name: name.clone(), cursor: None, is_live, is_upgrade });
    worker.outbox.commit(transaction).await?;
    Ok(name)
}

impl Job<Worker> for RebuildIndex {
    async fn run(self, worker: &Worker) -> Result<(), JobError> {
        let state = worker.outbox.store().get::<Rebuild>(&rebuild_key()).await?;
        // If the rebuild is at any other cursor, this step has been done.
        let Some(state) = state.filter(|state| state.value.name == self.name && state.value.cursor == self.cursor)
        else {
            return Ok(());
        };
        let saved = match self.step(worker, &state).await {
            Ok(transaction) => worker.outbox.commit(transaction).await,
            Err(Failure::Index(IndexError::Missing)) => {
                restart(worker, Some(state.revision), self.is_live).await.map(drop)
            }
            Err(failure) => return Err(failure.into()),
        };
        // A conflict means that a copy of this job was first.
        saved.or_else(|error| if error == StoreError::Conflict { Ok(()) } else { Err(error.into()) })
    }
}

struct Batch {
    listings: Vec<Stored<Listing>>,
    /// The cursor behind them, unless they are the table's last.
    next: Option<String>,
}

/// The listings from the cursor on, until the table or the time is at its end.
fn batches(worker: &Worker, first: Option<String>, deadline: Instant) -> impl Stream<Item = Result<Batch, Failure>> {
    stream::try_unfold(Some(first), move |start| async move {
        let Some(cursor) = start else { return Ok(None) };
        let mut batch = Batch { listings: Vec::new(), next: cursor };
        let mut pages = 0;
        loop {
            pages += 1;
            let page = worker.outbox.store().all_listings(batch.next.as_deref(), LISTINGS_IN_A_WRITE).await;
            let page = page.map_err(JobError::from)?;
            batch.listings.extend(page.records);
            batch.next = page.next;
            let stops = batch.next.is_none() || Instant::now() > deadline;
            if stops || batch.listings.len() >= LISTINGS_IN_A_WRITE || pages == PAGES_IN_A_WRITE {
                let following = (!stops).then(|| batch.next.clone());
                return Ok(Some((batch, following)));
            }
        }
    })
}

impl RebuildIndex {
    /// Copies for a while, and returns what is to be saved.
    async fn step(&self, worker: &Worker, state: &Stored<Rebuild>) -> Result<Transaction, Failure> {
        let mut progress = state.value.clone();
        let mut transaction = Transaction::default();
        if progress.cursor.is_none() {
            worker.index.begin_rebuild(&self.name).await.map_err(Failure::Index)?;
        }
        let first = progress.cursor.clone();
        let mut writes = pin!(
            batches(worker, first, Instant::now() + STEP_TIME)
                .map_ok(|batch| async move {
                    let count = batch.listings.len() as u64;
                    worker.write(batch.listings, &[], Target::Rebuild).await.map(|()| (count, batch.next))
                })
                .try_buffered(WRITES_AT_ONCE)
        );
        while let Some((count, next)) = writes.try_next().await? {
            progress.listings_done += count;
            progress.cursor = next;
        }
        if progress.cursor.is_some() {
            transaction.replace(&progress, Some(state.revision));
            transaction.enqueue(&Self { cursor: progress.cursor, ..self.clone() });
            return Ok(transaction);
        }
        worker.index.finish_rebuild(&self.name).await.map_err(Failure::Index)?;
        if let Some((_, log)) = &worker.cache {
            log.record(ChangeSummary::everything()).await.map_err(JobError::from)?;
        }
        transaction.delete_read(state);
        Ok(transaction)
    }
}
