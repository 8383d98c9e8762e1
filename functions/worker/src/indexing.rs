//! The job that makes the index, and the cache, agree with the table.

use std::collections::HashSet;

use nearby_domain::message::Payload;
use nearby_domain::{Listing, ListingId, Status};
use nearby_index::footprint::Footprint;
use nearby_index::{Card, Document, IndexError, Target};
use nearby_jobs::{Job, JobError};
use nearby_store::Stored;
use serde::{Deserialize, Serialize};

use crate::{Worker, rebuilding};

/// Bounds a job's memory: that many of the longest listings take about 250 MB.
const MOST_MERGED_IDS: usize = 1_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct IndexListings {
    pub ids: Vec<ListingId>,
}

impl Payload for IndexListings {
    const KIND: &'static str = "index_listings";

    fn unindexed(&self) -> usize {
        self.ids.len()
    }
}

impl Job<Worker> for IndexListings {
    async fn run(mut self, worker: &Worker) -> Result<(), JobError> {
        self.ids.sort_unstable();
        self.ids.dedup();
        match self.index(worker).await {
            Err(Failure::Index(IndexError::Missing)) => {
                rebuilding::start(worker, true).await?;
                self.index(worker).await
            }
            outcome => outcome,
        }
        .map_err(JobError::from)
    }

    fn absorb(&mut self, other: Self) -> Option<Self> {
        if self.ids.len() + other.ids.len() > MOST_MERGED_IDS {
            return Some(other);
        }
        self.ids.extend(other.ids);
        None
    }
}

impl IndexListings {
    async fn index(&self, worker: &Worker) -> Result<(), Failure> {
        let listings = worker.outbox.store().listings(&self.ids).await.map_err(JobError::from)?;
        let Some((_, log)) = &worker.cache else { return worker.write(listings, &self.ids, Target::Live).await };
        // Answers that hold a listing as it was are as wrong as those that lack it as it is.
        let mut cards = match worker.index.cards(&self.ids).await {
            Ok(cards) => cards,
            Err(error) => {
                // The listings themselves have changed, even if search cannot show it yet.
                log.record(Footprint::of(&self.ids, Vec::new())).await.map_err(JobError::from)?;
                return Err(Failure::Index(error));
            }
        };
        let active =
            listings.iter().map(|listing| &listing.value).filter(|listing| listing.content.status == Status::Active);
        cards.extend(active.map(Card::of));
        let ids = self.ids.clone();
        let change = log.open(compute(move || Footprint::of(&ids, cards)).await?).await;
        let written = worker.write(listings, &self.ids, Target::Live).await;
        // A write that timed out may still land, so its change is left to close by itself.
        if !matches!(written, Err(Failure::Index(IndexError::Unavailable(_)))) {
            log.close(change).await.map_err(JobError::from)?;
        }
        written
    }
}

pub(crate) enum Failure {
    Index(IndexError),
    Job(JobError),
}

impl From<JobError> for Failure {
    fn from(error: JobError) -> Self {
        Self::Job(error)
    }
}

impl From<Failure> for JobError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Index(error @ IndexError::Refused { .. }) => Self::Failed(error.to_string()),
            Failure::Index(error) => Self::Unavailable(error.to_string()),
            Failure::Job(error) => error,
        }
    }
}

/// Keeps work for the processor off the threads that answer requests.
async fn compute<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, JobError> {
    tokio::task::spawn_blocking(work).await.map_err(|error| JobError::Failed(error.to_string()))
}

impl Worker {
    /// Writes the listings, and a tombstone for each of `ids` that is not among them.
    pub(crate) async fn write(
        &self,
        listings: Vec<Stored<Listing>>,
        ids: &[ListingId],
        target: Target,
    ) -> Result<(), Failure> {
        let existing: HashSet<ListingId> = listings.iter().map(|listing| listing.value.id).collect();
        let mut documents =
            compute(|| Vec::from_iter(listings.into_iter().map(|listing| Document::of(&listing.value)))).await?;
        documents.extend(ids.iter().filter(|id| !existing.contains(id)).map(|id| Document::deleted(*id)));
        if let Some(rate) = &self.index_rate {
            rate.take(documents.len()).await;
        }
        self.index.write(documents, target).await.map_err(Failure::Index)
    }
}
