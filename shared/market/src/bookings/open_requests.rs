//! Caps the time that one customer can hold with requests that nobody has confirmed.

use jiff::{SignedDuration, Timestamp};
use nearby_domain::ids::BookingId;
use nearby_domain::{Code, ListingId, Problem, UserId};
use nearby_store::{Key, Record, Store, StoreError, Transaction};
use serde::{Deserialize, Serialize};

use super::record::{BookingRecord, booking_key};
use crate::booking_status::BookingStatus;
use crate::calendar::Slot;
use crate::limits::{LONGEST_BOOKING, OPEN_REQUESTS, OPEN_REQUESTS_ON_A_LISTING};

#[derive(Serialize, Deserialize)]
struct Request {
    id: BookingId,
    listing_id: ListingId,
    slot: Slot,
    lapses_at: Timestamp,
}

/// One record, so that requests sent at the same moment cannot pass the cap together.
/// Answering a request leaves it here; the bookings are read only when the cap seems to be reached.
#[derive(Serialize, Deserialize)]
struct OpenRequests {
    user_id: UserId,
    requests: Vec<Request>,
}

pub(crate) fn open_requests_of(user_id: &str) -> String {
    format!("open-requests#{user_id}")
}

impl Record for OpenRequests {
    fn key(&self) -> Key {
        Key::new(open_requests_of(&self.user_id), "-")
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        self.requests.iter().map(|request| request.lapses_at).max()
    }
}

impl OpenRequests {
    fn check_room_for(&self, new: &Request) -> Result<(), Problem> {
        let on_listing = Vec::from_iter(self.requests.iter().filter(|request| request.listing_id == new.listing_id));
        let held: SignedDuration = on_listing.iter().map(|request| request.slot.length()).sum();
        let cap = if self.requests.len() >= OPEN_REQUESTS {
            format!("{OPEN_REQUESTS} unanswered requests")
        } else if on_listing.len() >= OPEN_REQUESTS_ON_A_LISTING {
            format!("{OPEN_REQUESTS_ON_A_LISTING} unanswered requests for one listing")
        } else if held + new.slot.length() > LONGEST_BOOKING {
            format!("{} days of one listing in unanswered requests", LONGEST_BOOKING.as_hours() / 24)
        } else {
            return Ok(());
        };
        let message = format!("You may have at most {cap}. Wait for an answer, or cancel one.");
        Err(Problem::new(Code::Conflict, message).at("customer"))
    }
}

/// Counts a new request towards its customer's caps. The inner error says which cap it would pass.
pub async fn count_request(
    store: &Store,
    transaction: &mut Transaction,
    customer: &UserId,
    booking: &BookingRecord,
) -> Result<Result<(), Problem>, StoreError> {
    let mut open = OpenRequests { user_id: customer.clone(), requests: Vec::new() };
    let stored = store.get::<OpenRequests>(&open.key()).await?;
    let revision = stored.as_ref().map(|stored| stored.revision);
    open.requests.extend(stored.into_iter().flat_map(|stored| stored.value.requests));
    open.requests.retain(|request| request.lapses_at > booking.created_at);

    let new =
        Request { id: booking.id, listing_id: booking.listing_id, slot: booking.slot, lapses_at: booking.lapses_at };
    if open.check_room_for(&new).is_err() {
        let keys = Vec::from_iter(open.requests.iter().map(|request| booking_key(request.id)));
        let bookings = store.get_many::<BookingRecord>(keys).await?;
        open.requests.retain(|request| {
            bookings.get(&booking_key(request.id)).is_some_and(|found| found.value.status == BookingStatus::Requested)
        });
    }
    if let Err(problem) = open.check_room_for(&new) {
        return Ok(Err(problem));
    }
    open.requests.push(new);
    transaction.replace(&open, revision);
    Ok(Ok(()))
}
