//! The job that makes the index, and the cache, agree with the table.

use futures::future::BoxFuture;
use nearby_domain::message::Payload;
use nearby_domain::{ListingId, Status};
use nearby_index::change_summary::ChangeSummary;
use nearby_index::{Card, IndexError, Target};
use nearby_jobs::{Job, JobError};
use serde::{Deserialize, Serialize};

use crate::context::{Failure, Worker, compute};
use crate::rebuilding;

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
                Ok(self.index(worker).await?)
            }
            // Jobs that were merged in an outage stay merged, so one unreadable record must not hold up the others.
            Err(Failure::Job(JobError::Failed(_))) if self.ids.len() > 1 => {
                let second_half = Self { ids: self.ids.split_off(self.ids.len() / 2) };
                let first_outcome = self.run_boxed(worker).await;
                second_half.run_boxed(worker).await.and(first_outcome)
            }
            outcome => Ok(outcome?),
        }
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
    fn run_boxed(self, worker: &Worker) -> BoxFuture<'_, Result<(), JobError>> {
        Box::pin(self.run(worker))
    }

    async fn index(&self, worker: &Worker) -> Result<(), Failure> {
        let listings = worker.outbox.store().listings(&self.ids).await.map_err(JobError::from)?;
        let Some((_, log)) = &worker.cache else { return worker.write(listings, &self.ids, Target::Live).await };
        // The change touches answers that matched a listing before, as well as those that match it now.
        let mut cards = match worker.index.cards(&self.ids).await {
            Ok(cards) => cards,
            Err(error) => {
                // The listings themselves have changed, even if search cannot show it yet.
                log.record(ChangeSummary::of(&self.ids, Vec::new())).await.map_err(JobError::from)?;
                return Err(Failure::Index(error));
            }
        };
        let active =
            listings.iter().map(|listing| &listing.value).filter(|listing| listing.content.status == Status::Active);
        cards.extend(active.map(Card::of));
        let ids = self.ids.clone();
        let change = log.open(compute(move || ChangeSummary::of(&ids, cards)).await?).await;
        let written = worker.write(listings, &self.ids, Target::Live).await;
        // A write that timed out may still land, so its change is left to close by itself.
        if !matches!(written, Err(Failure::Index(IndexError::Unavailable(_)))) {
            log.close(change).await.map_err(JobError::from)?;
        }
        written
    }
}
