//! The job that erases a user.

use jiff::Timestamp;
use nearby_domain::events::IndexCheck;
use nearby_domain::ids::{BookingId, ModerationEntryId, ReportId};
use nearby_domain::message::Payload;
use nearby_domain::photo::ErasePhoto;
use nearby_domain::{OrganizationId, Owner, UserId, policy};
use nearby_jobs::Outbox;
use nearby_store::listings::{owned_by, receipts_of};
use nearby_store::photos::{self, UploadedPhoto};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use super::steps::{LISTINGS_IN_A_STEP, Stepwise, delete_some, run_in_steps, take_first};
use crate::bookings::{self, BookingRecord, BookingRole, booking_key};
use crate::favourites::Favourites;
use crate::links::Link;
use crate::mail::{self, MailAccount};
use crate::matching::{Watch, saved_by, watches_of};
use crate::moderation::{bans, log, reports};
use crate::organizations::{self, SyncOrganization};
use crate::{blocks, conversations, inbox, reviews};

/// Also a record, which exists until the work is done: a copy of the job that arrives after that erases nothing that
/// the user has made since.
#[derive(Clone, Serialize, Deserialize)]
pub struct EraseUser {
    user_id: UserId,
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

run_in_steps!(EraseUser);

impl Stepwise for EraseUser {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let store = outbox.store();
        let Some(request) = store.get::<Self>(&self.key()).await? else { return Ok(None) };
        let mut transaction = Transaction::default();
        transaction.require(self.key(), Some(request.revision));
        // The address goes first, so that the erasure causes no mail to it. The inbox goes last, once nothing is left
        // that could fill it.
        let found_any = MailAccount::erase(store, &mut transaction, &self.user_id).await?
            || self.erase_listings(store, &mut transaction).await?
            || self.erase_photo(store, &mut transaction).await?
            || self.erase_search(store, &mut transaction).await?
            || Favourites::of(store, &self.user_id).await?.erase_some(&mut transaction)
            || self.erase_booking_made(store, &mut transaction).await?
            || erase_seller(store, &mut transaction, &Owner::User(self.user_id.clone())).await?
            || self.erase_review(store, &mut transaction).await?
            || self.erase_report(store, &mut transaction).await?
            || self.erase_membership(store, &mut transaction).await?
            || self.erase_deleted_organization(store, &mut transaction).await?
            || self.erase_moderation(store, &mut transaction).await?
            || self.erase_private_lists(store).await?;
        if !found_any {
            transaction.delete_read(&request);
            transaction.schedule(&IndexCheck { forced: true }, next_index_rebuild());
        }
        outbox.commit(transaction).await?;
        Ok(found_any.then(|| self.clone()))
    }
}

/// Only a rebuild takes deleted text out of the files of OpenSearch. The erasures of a day share one, at the first
/// midnight (UTC) that is an hour or more away.
fn next_index_rebuild() -> Timestamp {
    const DAY: i64 = 86_400;
    let earliest = nearby_domain::now().as_second() + 3_600;
    Timestamp::from_second((earliest / DAY + 1) * DAY).unwrap_or(Timestamp::MAX)
}

/// Takes a person or an organization out of one booking that they received, one conversation or one report about them.
/// Returns whether there was any.
pub(super) async fn erase_seller(
    store: &Store,
    transaction: &mut Transaction,
    seller: &Owner,
) -> Result<bool, StoreError> {
    if erase_booking(store, transaction, bookings::received_by(seller), BookingRole::Provider).await?
        || conversations::erase_some(store, transaction, seller).await?
    {
        return Ok(true);
    }
    let list = Range::of(reports::about(seller));
    let Some(link) = take_first::<Link<ReportId>>(store, transaction, list).await? else { return Ok(false) };
    reports::erase_copy(store, transaction, link.id, Some(seller)).await.map(|()| true)
}

/// The other side keeps the booking, without anything of the erased side in it.
async fn erase_booking(
    store: &Store,
    transaction: &mut Transaction,
    list: String,
    erased: BookingRole,
) -> Result<bool, StoreError> {
    let Some(link) = take_first::<Link<BookingId>>(store, transaction, Range::of(list)).await? else {
        return Ok(false);
    };
    let Some(Stored { value: mut booking, revision }) = store.get::<BookingRecord>(&booking_key(link.id)).await? else {
        return Ok(true);
    };
    if erased == BookingRole::Customer {
        booking.customer_id = None;
        booking.customer_name = None;
        booking.message = None;
        booking.cancel_if_open(store, transaction, BookingRole::Provider).await?;
    } else {
        booking.provider = None;
        booking.provider_name = None;
        booking.listing_title = None;
        booking.cancel_if_open(store, transaction, BookingRole::Customer).await?;
    }
    transaction.replace(&booking, Some(revision));
    Ok(true)
}

/// Each `erase_` method does one step's worth, and returns whether it found anything.
impl EraseUser {
    pub fn request(transaction: &mut Transaction, user_id: &str) {
        let job = Self { user_id: user_id.into() };
        transaction.put(&job);
        transaction.enqueue(&job);
    }

    async fn erase_listings(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let page = store.listings_in(&owned_by(&self.user_id), None, LISTINGS_IN_A_STEP).await?;
        let organizations = store.organizations_of(&page.records).await?;
        for before in &page.records {
            let organization = organizations.of(&before.value);
            match organization.filter(|_| policy::outlives_author(&before.value, organization)) {
                Some(organization) => {
                    let mut listing = before.value.clone();
                    listing.set_author(organization.id.as_str().into(), None);
                    listing.version += 1;
                    transaction.save_listing(&listing, Some(before));
                }
                None => transaction.delete_listing(before),
            }
        }
        Ok(!page.records.is_empty() || page.next.is_some())
    }

    async fn erase_photo(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let list = Range::of(photos::uploaded_by(&self.user_id));
        let Some(photo) = take_first::<UploadedPhoto>(store, transaction, list).await? else { return Ok(false) };
        transaction.enqueue(&ErasePhoto { id: photo.id });
        Ok(true)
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

    async fn erase_booking_made(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        erase_booking(store, transaction, bookings::made_by(&self.user_id), BookingRole::Customer).await
    }

    async fn erase_review(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let list = Range::of(reviews::authored_by(&self.user_id));
        let Some(link) = take_first::<reviews::ReviewLink>(store, transaction, list).await? else { return Ok(false) };
        let review = reviews::find(store, &self.user_id, link.listing_id).await?;
        reviews::remove(store, transaction, review.as_slice()).await.map(|()| true)
    }

    async fn erase_report(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let list = Range::of(reports::filed_by(&self.user_id));
        let Some(link) = take_first::<Link<ReportId>>(store, transaction, list).await? else { return Ok(false) };
        reports::remove(store, transaction, link.id).await.map(|()| true)
    }

    async fn erase_membership(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        // Invitations first: one that is accepted meanwhile is then still found among the memberships.
        for list in [organizations::invitations(&self.user_id), organizations::memberships(&self.user_id)] {
            let link = take_first::<Link<OrganizationId>>(store, transaction, Range::of(list)).await?;
            let Some(link) = link else { continue };
            if let Some(organization) = store.organization(&link.id).await? {
                organizations::remove_member(transaction, &organization, &self.user_id);
            }
            return Ok(true);
        }
        Ok(false)
    }

    async fn erase_deleted_organization(
        &self,
        store: &Store,
        transaction: &mut Transaction,
    ) -> Result<bool, StoreError> {
        let list = Range::of(organizations::deleted_by(&self.user_id));
        let Some(link) = take_first::<Link<OrganizationId>>(store, transaction, list).await? else { return Ok(false) };
        transaction.enqueue(&SyncOrganization::after_erasure(&link.id));
        Ok(true)
    }

    async fn erase_moderation(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        let list = Range::of(log::naming(&self.user_id));
        match take_first::<Link<ModerationEntryId>>(store, transaction, list).await? {
            Some(link) => log::erase_user(store, transaction, link.id, &self.user_id).await.map(|()| true),
            None => bans::erase_reason(store, transaction, &self.user_id).await,
        }
    }

    async fn erase_private_lists(&self, store: &Store) -> Result<bool, StoreError> {
        let partitions = [
            watches_of,
            receipts_of,
            photos::upload_count_of,
            bookings::completed_by,
            bookings::open_requests_of,
            reviews::refused_of,
            conversations::started_by,
            conversations::daily_count_of,
            blocks::partition,
            mail::partition,
            inbox::partition,
        ];
        let mut found_any = false;
        for partition in partitions {
            found_any |= delete_some(store, partition(&self.user_id)).await?;
        }
        Ok(found_any)
    }
}
