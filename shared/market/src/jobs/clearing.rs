//! The job that clears up after deleted listings: their bookings are cancelled, their reviews and reports removed.

use nearby_domain::ListingId;
use nearby_domain::message::Payload;
use nearby_jobs::{Job, JobError, Outbox};
use nearby_store::{Range, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use super::{Stepwise, delete_some, run_steps};
use crate::bookings::{BookingRecord, BookingRole, booking_key};
use crate::links::{Link, attached, attached_key, attached_to};
use crate::{reports, reviews};

const REVIEWS_IN_A_STEP: usize = 30;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ClearListings {
    pub ids: Vec<ListingId>,
}

impl Payload for ClearListings {
    const KIND: &'static str = "clear_listings";
}

impl<C: AsRef<Outbox> + Sync> Job<C> for ClearListings {
    async fn run(self, context: &C) -> Result<(), JobError> {
        run_steps(self, context.as_ref()).await
    }
}

impl Stepwise for ClearListings {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let Some((&id, others)) = self.ids.split_first() else { return Ok(None) };
        let (store, mut transaction) = (outbox.store(), Transaction::default());
        if store.keys(&Range::of(attached_to(id)), 1).await?.is_empty() {
            return Ok(Some(Self { ids: others.to_vec() }));
        }
        if clear_some(store, &mut transaction, id).await? {
            outbox.commit(transaction).await?;
        } else {
            delete_some(store, attached_to(id)).await?;
        }
        Ok(Some(self.clone()))
    }
}

/// Returns false once all that is left is the calendar, which nothing else points at.
async fn clear_some(store: &Store, transaction: &mut Transaction, id: ListingId) -> Result<bool, StoreError> {
    if let Some(Stored { value: link, .. }) = store.list::<Link>(&attached(id, "booking"), 1).await?.pop() {
        transaction.delete(attached_key(id, "booking", link.id));
        if let Some(Stored { value: mut booking, revision }) = store.get::<BookingRecord>(&booking_key(link.id)).await?
        {
            booking.call_off(store, transaction, BookingRole::Customer).await?;
            transaction.replace(&booking, Some(revision));
        }
        return Ok(true);
    }
    if let Some(link) = store.list::<Link>(&attached(id, "report"), 1).await?.pop() {
        transaction.delete(attached_key(id, "report", link.value.id));
        return reports::remove(store, transaction, link.value.id).await.map(|()| true);
    }
    let reviews = store.list(&reviews::of_listing(id), REVIEWS_IN_A_STEP).await?;
    reviews::remove(store, transaction, &reviews).await.map(|()| !reviews.is_empty())
}
