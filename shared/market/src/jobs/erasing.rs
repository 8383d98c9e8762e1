//! The job that erases a user.

use nearby_domain::message::Payload;
use nearby_jobs::{Job, JobError, Outbox};
use nearby_store::listings::{owned_by, receipts_of};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Stepwise, delete_some, run_steps};
use crate::bookings::{self, BookingRecord, BookingRole, booking_key};
use crate::links::Link;
use crate::matching::{Watch, saved_by, watches_of};
use crate::sellers::Seller;
use crate::{inbox, organizations, reports, reviews};

const LISTINGS_IN_A_STEP: usize = 30;

/// Also a record, which exists until the work is done: a copy of the job that arrives after that erases nothing that
/// the user has made since.
#[derive(Clone, Serialize, Deserialize)]
pub struct EraseUser {
    user_id: String,
}

impl Payload for EraseUser {
    const KIND: &'static str = "erase_user";

    fn unindexed(&self) -> usize {
        1
    }
}

impl Record for EraseUser {
    fn key(&self) -> Key {
        Key::new(format!("erasure#{}", self.user_id), "-")
    }
}

impl<C: AsRef<Outbox> + Sync> Job<C> for EraseUser {
    async fn run(self, context: &C) -> Result<(), JobError> {
        run_steps(self, context.as_ref()).await
    }
}

impl Stepwise for EraseUser {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let (store, mut transaction) = (outbox.store(), Transaction::default());
        let Some(request) = store.get::<Self>(&self.key()).await? else { return Ok(None) };
        transaction.require(self.key(), Some(request.revision));
        // The inbox goes last, once nothing is left that could fill it.
        let found_any = self.erase_listings(store, &mut transaction).await?
            || self.erase_search(store, &mut transaction).await?
            || self.erase_booking(store, &mut transaction, BookingRole::Customer).await?
            || self.erase_booking(store, &mut transaction, BookingRole::Provider).await?
            || self.erase_review(store, &mut transaction).await?
            || self.erase_report(store, &mut transaction).await?
            || self.erase_membership(store, &mut transaction).await?
            || self.erase_private_lists(store).await?;
        if !found_any {
            transaction.delete_read(&request);
        }
        outbox.commit(transaction).await?;
        Ok(found_any.then(|| self.clone()))
    }
}

/// Takes the first pointer off a list, so that the work goes on even if it points at nothing.
async fn take_first<T: DeserializeOwned>(
    store: &Store,
    transaction: &mut Transaction,
    list: String,
) -> Result<Option<T>, StoreError> {
    let Some(key) = store.keys(&Range::of(list), 1).await?.pop() else { return Ok(None) };
    let pointer = store.get(&key).await?.ok_or(StoreError::Conflict)?;
    transaction.delete(key);
    Ok(Some(pointer.value))
}

/// Each `erase_` method takes on a little, and returns whether there was anything.
impl EraseUser {
    pub fn request(transaction: &mut Transaction, user_id: &str) {
        let job = Self { user_id: user_id.to_owned() };
        transaction.put(&job);
        transaction.enqueue(&job);
    }

    async fn erase_listings(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let page = store.listings_in(&owned_by(&self.user_id), None, LISTINGS_IN_A_STEP).await?;
        page.records.iter().for_each(|listing| transaction.delete_listing(listing));
        Ok(!page.records.is_empty() || page.next.is_some())
    }

    /// Saved searches, then the watches of wanted listings that their own job has not come to yet.
    async fn erase_search(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        for range in [saved_by(&self.user_id), Range::of(watches_of(&self.user_id)).starting_with("wanted#")] {
            if let Some(watch) = store.list(&range, 1).await?.pop() {
                Watch::stop(transaction, &watch);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The other side keeps the booking, without anything of this user's in it.
    async fn erase_booking(
        &self,
        store: &Store,
        transaction: &mut Transaction,
        role: BookingRole,
    ) -> Result<bool, StoreError> {
        let list = match role {
            BookingRole::Customer => bookings::made_by(&self.user_id),
            BookingRole::Provider => bookings::received_by(&Seller::User(self.user_id.clone())),
        };
        let Some(Link { id }) = take_first::<Link>(store, transaction, list).await? else { return Ok(false) };
        let Some(Stored { value: mut booking, revision }) = store.get::<BookingRecord>(&booking_key(id)).await? else {
            return Ok(true);
        };
        if role == BookingRole::Customer {
            (booking.customer_id, booking.customer_name, booking.message) = (None, None, None);
            booking.call_off(store, transaction, BookingRole::Provider).await?;
        } else {
            (booking.provider, booking.provider_name, booking.listing_title) = (None, None, None);
            booking.call_off(store, transaction, BookingRole::Customer).await?;
        }
        transaction.replace(&booking, Some(revision));
        Ok(true)
    }

    async fn erase_review(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let list = reviews::authored_by(&self.user_id);
        let Some(authored) = take_first::<reviews::Authored>(store, transaction, list).await? else { return Ok(false) };
        let review = reviews::find(store, &self.user_id, authored.listing_id).await?;
        reviews::remove(store, transaction, review.as_slice()).await.map(|()| true)
    }

    async fn erase_report(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let list = reports::filed_by(&self.user_id);
        let Some(link) = take_first::<Link>(store, transaction, list).await? else { return Ok(false) };
        reports::remove(store, transaction, link.id).await.map(|()| true)
    }

    async fn erase_membership(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let list = organizations::memberships(&self.user_id);
        let Some(link) = take_first::<Link<String>>(store, transaction, list).await? else { return Ok(false) };
        if let Some(organization) = store.organization(&link.id).await? {
            organizations::remove_member(transaction, &organization, &self.user_id);
        }
        Ok(true)
    }

    async fn erase_private_lists(&self, store: &Store) -> Result<bool, StoreError> {
        let mut found_any = false;
        for partition in [watches_of, receipts_of, bookings::completed_by, inbox::partition] {
            found_any |= delete_some(store, partition(&self.user_id)).await?;
        }
        Ok(found_any)
    }
}
