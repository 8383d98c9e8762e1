//! Bookings, and who may take them from one status to the next.

use futures::future::try_join_all;
use jiff::Timestamp;
use nearby_domain::{Actor, Code, Listing, ListingId, ListingType, Problem};
use nearby_store::{Key, Page, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::calendar::{Calendar, Slot, earliest_start, openings};
use crate::inbox::{News, notify};
use crate::jobs::LapseBooking;
use crate::links::{Link, attached_key, link};
use crate::sellers::Seller;
use crate::{limits, organizations};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum BookingStatus {
    Requested,
    Confirmed,
    Declined,
    Cancelled,
    Completed,
}

impl BookingStatus {
    pub const NAMES: [(&str, Self); 5] = [
        ("requested", Self::Requested),
        ("confirmed", Self::Confirmed),
        ("declined", Self::Declined),
        ("cancelled", Self::Cancelled),
        ("completed", Self::Completed),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// A side of a booking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum BookingRole {
    Customer,
    Provider,
}

/// Erasing a user takes their side, their name and their words out of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BookingRecord {
    pub id: Uuid,
    pub listing_id: ListingId,
    pub listing_type: ListingType,
    pub listing_title: Option<String>,
    pub customer_id: Option<String>,
    pub customer_name: Option<String>,
    pub provider: Option<Seller>,
    pub provider_name: Option<String>,
    pub slot: Slot,
    pub message: Option<String>,
    pub status: BookingStatus,
    /// When it counts as declined if it is still only requested.
    pub lapses_at: Timestamp,
    pub lapsed: bool,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

pub fn booking_key(id: Uuid) -> Key {
    Key::new(format!("booking#{id}"), "-")
}

impl Record for BookingRecord {
    fn key(&self) -> Key {
        booking_key(self.id)
    }
}

pub(crate) fn made_by(user_id: &str) -> String {
    format!("bookings-made#{user_id}")
}

pub(crate) fn received_by(seller: &Seller) -> String {
    format!("bookings-received#{seller}")
}

/// The listings of which the user has had a completed booking.
pub(crate) fn completed_by(user_id: &str) -> String {
    format!("bookings-completed#{user_id}")
}

pub(crate) async fn has_completed(store: &Store, user_id: &str, listing: ListingId) -> Result<bool, StoreError> {
    Ok(store.get::<Link>(&Key::new(completed_by(user_id), listing.to_string())).await?.is_some())
}

/// Whether the time could be booked if nobody else had.
fn check_time(listing: &Listing, slot: Slot, now: Timestamp) -> Result<(), Problem> {
    if !(limits::SHORTEST_BOOKING..=limits::LONGEST_BOOKING).contains(&slot.length()) {
        let (minutes, days) = (limits::SHORTEST_BOOKING.as_mins(), limits::LONGEST_BOOKING.as_hours() / 24);
        return Err(Problem::invalid("end", format!("must be from {minutes} minutes to {days} days after `start`")));
    }
    if slot.start < now || slot.end > now + limits::BOOKING_HORIZON {
        let days = limits::BOOKING_HORIZON.as_hours() / 24;
        return Err(Problem::invalid(
            "start",
            format!("must be in the future, and the booking end within {days} days"),
        ));
    }
    let clash = |message: String| Err(Problem::new(Code::Conflict, message).at("start"));
    if slot.start < earliest_start(listing, now) {
        let hours = listing.content.min_advance_booking_hours.unwrap_or(0);
        return clash(format!("This listing must be booked at least {hours} hours ahead."));
    }
    if openings(listing, slot) != [slot] {
        return clash("That time is outside the listing's opening hours. Its `slots` tell what is free.".to_owned());
    }
    Ok(())
}

impl BookingRecord {
    pub fn new(listing: &Listing, customer: &Actor, slot: Slot, message: Option<String>) -> Result<Self, Problem> {
        let now = nearby_domain::now();
        check_time(listing, slot, now)?;
        Ok(Self {
            id: Uuid::now_v7(),
            listing_id: listing.id,
            listing_type: listing.kind,
            listing_title: Some(listing.content.title.clone()),
            customer_id: Some(customer.id.clone()),
            customer_name: customer.name.clone(),
            provider: Some(Seller::of(listing)),
            provider_name: listing.organization_name.clone().or_else(|| listing.user_name.clone()),
            slot,
            message,
            status: BookingStatus::Requested,
            lapses_at: slot.start.min(now + limits::REQUEST_HELD_FOR),
            lapsed: false,
            created_at: now,
            updated_at: now,
        })
    }

    /// Returns false if some of the time is taken.
    pub async fn place(&self, store: &Store, transaction: &mut Transaction) -> Result<bool, StoreError> {
        if !Calendar::load(store, self.listing_id, self.slot).await?.hold(transaction, self.id) {
            return Ok(false);
        }
        transaction.create(self);
        let lists = self.customer_id.as_deref().map(made_by).into_iter().chain(self.provider.as_ref().map(received_by));
        for key in lists.map(|list| Key::new(list, self.id.to_string())).chain([self.listing_link_key()]) {
            transaction.put(&link(key, self.id));
        }

        transaction.schedule(&LapseBooking { id: self.id }, self.lapses_at);
        self.tell(store, transaction, BookingRole::Provider).await?;
        Ok(true)
    }

    pub(crate) fn listing_link_key(&self) -> Key {
        attached_key(self.listing_id, "booking", self.id)
    }

    pub async fn role_of(&self, store: &Store, user_id: &str) -> Result<Option<BookingRole>, StoreError> {
        for role in [BookingRole::Customer, BookingRole::Provider] {
            if self.people(store, role).await?.iter().any(|person| person == user_id) {
                return Ok(Some(role));
            }
        }
        Ok(None)
    }

    async fn people(&self, store: &Store, role: BookingRole) -> Result<Vec<String>, StoreError> {
        match (role, &self.provider) {
            (BookingRole::Customer, _) => Ok(Vec::from_iter(self.customer_id.clone())),
            (BookingRole::Provider, Some(provider)) => provider.people(store).await,
            (BookingRole::Provider, None) => Ok(Vec::new()),
        }
    }

    pub(crate) async fn tell(
        &self,
        store: &Store,
        transaction: &mut Transaction,
        role: BookingRole,
    ) -> Result<(), StoreError> {
        for person in self.people(store, role).await? {
            let news = News::Booking { booking_id: self.id, status: self.status };
            notify(transaction, &person, (self.listing_type, self.listing_id), news);
        }
        Ok(())
    }

    pub fn is_overdue(&self, now: Timestamp) -> bool {
        self.status == BookingStatus::Requested && self.lapses_at <= now
    }

    pub fn next_statuses(&self, role: BookingRole, now: Timestamp) -> &'static [BookingStatus] {
        use BookingStatus::{Cancelled, Completed, Confirmed, Declined, Requested};
        match (self.status, role) {
            _ if self.is_overdue(now) => &[],
            (Requested | Confirmed, BookingRole::Customer) => &[Cancelled],
            (Requested, BookingRole::Provider) => &[Confirmed, Declined],
            (Confirmed, BookingRole::Provider) => &[Completed, Cancelled],
            (Declined | Cancelled | Completed, _) => &[],
        }
    }

    /// Frees the time if that follows, and tells the side `to_tell`. The caller writes the booking itself.
    pub async fn move_to(
        &mut self,
        store: &Store,
        transaction: &mut Transaction,
        status: BookingStatus,
        to_tell: BookingRole,
    ) -> Result<(), StoreError> {
        (self.status, self.updated_at) = (status, nearby_domain::now());
        match (status, &self.customer_id) {
            (BookingStatus::Declined | BookingStatus::Cancelled, _) => {
                Calendar::load(store, self.listing_id, self.slot).await?.release(transaction, self.id);
            }
            (BookingStatus::Completed, Some(customer)) => {
                transaction.put(&link(Key::new(completed_by(customer), self.listing_id.to_string()), self.id));
            }
            _ => {}
        }
        self.tell(store, transaction, to_tell).await
    }

    /// Cancels it, unless it is over or settled already.
    pub(crate) async fn call_off(
        &mut self,
        store: &Store,
        transaction: &mut Transaction,
        to_tell: BookingRole,
    ) -> Result<(), StoreError> {
        let is_open = matches!(self.status, BookingStatus::Requested | BookingStatus::Confirmed);
        if is_open && self.slot.end > nearby_domain::now() {
            self.move_to(store, transaction, BookingStatus::Cancelled, to_tell).await?;
        }
        Ok(())
    }
}

/// The user's bookings on one side or both, those of their organizations included, newest first.
pub async fn page(
    store: &Store,
    user_id: &str,
    role: Option<BookingRole>,
    cursor: Option<&str>,
    limit: usize,
) -> Result<Page<BookingRecord>, StoreError> {
    let mut lists = Vec::from_iter((role != Some(BookingRole::Provider)).then(|| made_by(user_id)));
    if role != Some(BookingRole::Customer) {
        let sellers = organizations::joined_by(store, user_id).await?.into_iter().map(Seller::Organization);
        lists.extend(sellers.chain([Seller::User(user_id.to_owned())]).map(|seller| received_by(&seller)));
    }
    // Every list is sorted by the booking's id, so the next id is a position in all of them.
    let from = cursor.map_or(Ok(Uuid::max()), Uuid::try_parse).map_err(|_| StoreError::BadCursor)?;
    let ranges =
        Vec::from_iter(lists.into_iter().map(|list| Range::of(list).between("0", from.to_string()).descending()));
    let mut links: Vec<Stored<Link>> =
        try_join_all(ranges.iter().map(|range| store.list(range, limit + 1))).await?.concat();
    links.sort_by_key(|link| std::cmp::Reverse(link.value.id));
    links.dedup_by_key(|link| link.value.id);
    let next = links.get(limit).map(|link| link.value.id.to_string());
    links.truncate(limit);
    store.follow(Page { records: links, next }, |link| booking_key(link.id)).await
}
