//! The job that clears up after deleted listings: their bookings are cancelled and their reviews removed.

use nearby_domain::ListingId;
use nearby_domain::ids::{BookingId, ReportId};
use nearby_domain::message::Payload;
use nearby_jobs::Outbox;
use nearby_store::{Range, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use super::steps::{Stepwise, delete_some, run_in_steps, take_first};
use crate::bookings::{BookingRecord, BookingRole, booking_key};
use crate::links::{Link, attached, attached_to};
use crate::moderation::reports;
use crate::reviews;

const REVIEWS_IN_A_STEP: usize = 30;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ClearListings {
    pub ids: Vec<ListingId>,
}

impl Payload for ClearListings {
    const KIND: &'static str = "clear_listings";
}

run_in_steps!(ClearListings);

impl Stepwise for ClearListings {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let Some((&id, others)) = self.ids.split_first() else { return Ok(None) };
        let store = outbox.store();
        if store.keys(&Range::of(attached_to(id)), 1).await?.is_empty() {
            return Ok(Some(Self { ids: others.to_vec() }));
        }
        let mut transaction = Transaction::default();
        if clear_some(store, &mut transaction, id).await? {
            outbox.commit(transaction).await?;
        } else {
            delete_some(store, attached_to(id)).await?;
        }
        Ok(Some(self.clone()))
    }
}

/// Returns false once all that is left can simply be deleted, such as the calendar.
async fn clear_some(store: &Store, transaction: &mut Transaction, id: ListingId) -> Result<bool, StoreError> {
    if let Some(link) = take_first::<Link<BookingId>>(store, transaction, attached(id, "booking")).await? {
        if let Some(Stored { value: mut booking, revision }) = store.get::<BookingRecord>(&booking_key(link.id)).await?
        {
            booking.cancel_if_open(store, transaction, BookingRole::Customer).await?;
            transaction.replace(&booking, Some(revision));
        }
        return Ok(true);
    }
    // Such a report does not say whose listing it was, so erasing the seller later could not find its title.
    if let Some(link) = take_first::<Link<ReportId>>(store, transaction, reports::without_copy(id)).await? {
        return reports::erase_copy(store, transaction, link.id, None).await.map(|()| true);
    }
    let reviews = store.list(&reviews::of_listing(id), REVIEWS_IN_A_STEP).await?;
    reviews::remove(store, transaction, &reviews).await.map(|()| !reviews.is_empty())
}
