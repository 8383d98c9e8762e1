//! The jobs that match changed listings, and keep the watches of wanted listings up to date.

use std::time::Instant;

use nearby_domain::ListingId;
use nearby_domain::events::Whereabouts;
use nearby_domain::message::Payload;
use nearby_jobs::{Job, JobError, Outbox};
use nearby_store::{StoreError, Transaction};
use serde::{Deserialize, Serialize};

use super::steps::{Stepwise, TIME_SLICE, enqueue_rest, run_in_steps};
use crate::matching::{Matcher, Watch};

const MOST_MERGED: usize = 1_000;
const LISTINGS_READ_AT_ONCE: usize = 100;

#[derive(Serialize, Deserialize)]
pub(super) struct MatchListings {
    pub listings: Vec<Whereabouts>,
}

impl Payload for MatchListings {
    const KIND: &'static str = "match_listings";
}

impl<C: AsRef<Outbox> + Sync> Job<C> for MatchListings {
    async fn run(mut self, context: &C) -> Result<(), JobError> {
        let outbox = context.as_ref();
        let deadline = Instant::now() + TIME_SLICE;
        let Some(mut matcher) = Matcher::around(outbox, &self.listings).await? else { return Ok(()) };
        self.listings.retain(|listing| matcher.is_watching(listing));
        if !matcher.refile_outdated(deadline).await? {
            return enqueue_rest(&self, outbox).await;
        }
        // The first listing is matched even past the deadline, so that every run makes progress.
        let mut is_first = true;
        while !self.listings.is_empty() {
            let some = self.listings.split_off(self.listings.len().saturating_sub(LISTINGS_READ_AT_ONCE));
            for stored in outbox.store().listings(&Vec::from_iter(some.iter().map(|listing| listing.id))).await? {
                let is_done = !stored.value.is_public(nearby_domain::now())
                    || ((is_first || Instant::now() <= deadline) && matcher.announce(&stored.value, deadline).await?);
                is_first = false;
                self.listings.extend((!is_done).then(|| Whereabouts::of(&stored.value)));
                // Analysing many listings in a row must not hold up the requests on this thread.
                tokio::task::yield_now().await;
            }
            if Instant::now() > deadline && !self.listings.is_empty() {
                return enqueue_rest(&self, outbox).await;
            }
        }
        Ok(())
    }

    fn absorb(&mut self, other: Self) -> Option<Self> {
        let fits = self.listings.len() + other.listings.len() <= MOST_MERGED;
        self.listings.extend(other.listings.iter().filter(|_| fits));
        (!fits).then_some(other)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct WatchWanted {
    pub ids: Vec<ListingId>,
}

impl Payload for WatchWanted {
    const KIND: &'static str = "watch_wanted";
}

run_in_steps!(WatchWanted);

impl Stepwise for WatchWanted {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let Some((id, others)) = self.ids.split_first() else { return Ok(None) };
        let mut transaction = Transaction::default();
        Watch::follow_listing(outbox.store(), &mut transaction, *id).await?;
        outbox.commit(transaction).await?;
        Ok(Some(Self { ids: others.to_vec() }))
    }
}
