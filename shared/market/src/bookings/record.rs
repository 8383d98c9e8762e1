//! A booking, and how it goes from one status to the next.

use jiff::Timestamp;
use nearby_domain::ids::BookingId;
use nearby_domain::message::Payload;
use nearby_domain::organization::Organization;
use nearby_domain::policy::{self, BookingRole};
use nearby_domain::{Actor, Code, Listing, ListingId, ListingType, Owner, Problem, UserId};
use nearby_store::{Key, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use crate::announcements::notify_and_announce;
use crate::booking_status::BookingStatus;
use crate::calendar::{Calendar, Slot, earliest_start, openings};
use crate::conversations::{self, ConversationRecord};
use crate::inbox::NotificationEvent;
use crate::links::{Link, attached, attached_key, link};
use crate::{limits, sellers};

/// Declines a request that nobody has answered, which frees its time.
#[derive(Serialize, Deserialize)]
pub(crate) struct LapseBooking {
    pub id: BookingId,
}

impl Payload for LapseBooking {
    const KIND: &'static str = "lapse_booking";
}

/// Erasing a user takes their side, their name and their words out of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BookingRecord {
    pub id: BookingId,
    pub listing_id: ListingId,
    pub listing_type: ListingType,
    pub listing_title: Option<String>,
    pub customer_id: Option<UserId>,
    pub customer_name: Option<String>,
    pub provider: Option<Owner>,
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

pub fn booking_key(id: impl Into<BookingId>) -> Key {
    Key::new(format!("booking#{}", id.into()), "-")
}

impl Record for BookingRecord {
    fn key(&self) -> Key {
        booking_key(self.id)
    }
}

pub(crate) fn made_by(user_id: &str) -> String {
    format!("bookings-made#{user_id}")
}

pub(crate) fn received_by(seller: &Owner) -> String {
    format!("bookings-received#{seller}")
}

/// The listings of which the user has had a completed booking.
pub(crate) fn completed_by(user_id: &str) -> String {
    format!("bookings-completed#{user_id}")
}

pub(crate) async fn has_completed(store: &Store, user_id: &str, listing: ListingId) -> Result<bool, StoreError> {
    Ok(store.get::<Link<BookingId>>(&Key::new(completed_by(user_id), listing.to_string())).await?.is_some())
}

/// Points at the listing's latest booking.
fn latest_booking_key(listing: ListingId) -> Key {
    attached_key(listing, "latest-booking", "-")
}

/// Whether anyone has ever booked the listing.
pub async fn has_bookings(store: &Store, listing: ListingId) -> Result<bool, StoreError> {
    Ok(!store.keys(&attached(listing, "booking"), 1).await?.is_empty())
}

/// Fails the transaction if a first booking has come in since [`has_bookings`] found none.
pub fn require_no_bookings(transaction: &mut Transaction, listing: ListingId) {
    transaction.require(latest_booking_key(listing), None);
}

/// Whether the time could be booked if nobody else had.
fn check_time(listing: &Listing, slot: Slot, now: Timestamp) -> Result<(), Problem> {
    if !(limits::SHORTEST_BOOKING..=limits::LONGEST_BOOKING).contains(&slot.length()) {
        let minutes = limits::SHORTEST_BOOKING.as_mins();
        let days = limits::LONGEST_BOOKING.as_hours() / 24;
        return Err(Problem::invalid("end", format!("must be from {minutes} minutes to {days} days after `start`")));
    }
    if slot.start < now || slot.end > now + limits::BOOKING_HORIZON {
        let days = limits::BOOKING_HORIZON.as_hours() / 24;
        return Err(Problem::invalid(
            "start",
            format!("must be in the future, and the booking end within {days} days"),
        ));
    }
    if let Some(expiry) = listing.content.expires_at.filter(|expiry| slot.end > *expiry) {
        let message = format!("This listing expires at {expiry}, and a booking must end by then.");
        return Err(Problem::new(Code::Conflict, message).at("end"));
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
            id: BookingId::fresh(),
            listing_id: listing.id,
            listing_type: listing.kind,
            listing_title: Some(listing.content.title.clone()),
            customer_id: Some(customer.id.clone()),
            customer_name: customer.name.clone(),
            provider: Some(listing.owner()),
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
        let of_listing = [attached_key(self.listing_id, "booking", self.id), latest_booking_key(self.listing_id)];
        for key in lists.map(|list| Key::new(list, self.id.to_string())).chain(of_listing) {
            transaction.put(&link(key, self.id));
        }
        if let Some(conversation) = self.conversation(store).await? {
            conversations::add_booking(transaction, &conversation, self.id);
        }

        transaction.schedule(&LapseBooking { id: self.id }, self.lapses_at);
        self.notify(store, transaction, BookingRole::Provider).await?;
        Ok(true)
    }

    /// The conversation between its two sides about its listing.
    async fn conversation(&self, store: &Store) -> Result<Option<Stored<ConversationRecord>>, StoreError> {
        let (Some(customer), Some(provider)) = (&self.customer_id, &self.provider) else { return Ok(None) };
        conversations::find_by_listing(store, customer, self.listing_id, provider).await
    }

    /// The organization that provides it, if one does and still exists.
    pub async fn organization(&self, store: &Store) -> Result<Option<Organization>, StoreError> {
        let Some(provider) = &self.provider else { return Ok(None) };
        sellers::organization_of(store, provider).await
    }

    /// `organization` is [`Self::organization`].
    pub fn role_with(&self, user_id: &str, organization: Option<&Organization>) -> Option<BookingRole> {
        policy::booking_role(user_id, self.customer_id.as_ref(), self.provider.as_ref(), organization)
    }

    pub async fn role_of(&self, store: &Store, user_id: &str) -> Result<Option<BookingRole>, StoreError> {
        Ok(self.role_with(user_id, self.organization(store).await?.as_ref()))
    }

    async fn notify(&self, store: &Store, transaction: &mut Transaction, role: BookingRole) -> Result<(), StoreError> {
        let people = match (role, &self.provider) {
            (BookingRole::Customer, _) => Vec::from_iter(self.customer_id.clone()),
            (BookingRole::Provider, Some(provider)) => sellers::representatives(store, provider).await?,
            (BookingRole::Provider, None) => Vec::new(),
        };
        let event = NotificationEvent::Booking { booking_id: self.id, status: self.status };
        let events = people.into_iter().map(|person| (person, event.clone()));
        notify_and_announce(transaction, self.listing_type, self.listing_id, events);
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
            (Confirmed, BookingRole::Provider) if now < self.slot.start => &[Cancelled],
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
        self.status = status;
        self.updated_at = nearby_domain::now();
        match (status, &self.customer_id) {
            (BookingStatus::Declined | BookingStatus::Cancelled, _) => {
                Calendar::load(store, self.listing_id, self.slot).await?.release(transaction, self.id);
            }
            (BookingStatus::Completed, Some(customer)) => {
                transaction.put(&link(Key::new(completed_by(customer), self.listing_id.to_string()), self.id));
            }
            _ => {}
        }
        if let Some(conversation) = self.conversation(store).await? {
            conversations::note_booking_change(transaction, &conversation);
        }
        self.notify(store, transaction, to_tell).await
    }

    /// Cancels it, unless it is over or settled already.
    pub(crate) async fn cancel_if_open(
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
