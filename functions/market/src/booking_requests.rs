//! Requesting a booking.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use jiff::Timestamp;
use nearby_domain::ids::BookingId;
use nearby_domain::input::Input;
use nearby_domain::input::rules::{Text, Time};
use nearby_domain::limits::NOTE_CHARS;
use nearby_domain::policy::ListingAction;
use nearby_domain::{Actor, Code, Problem, UserId};
use nearby_http::idempotency::{RECEIPT_KEPT_FOR, check_same_request, digest, idempotency_key};
use nearby_http::{ApiResult, App, BASE_PATH, JsonBody, ListingPath, User};
use nearby_market_core::bookings::{BookingRecord, booking_key, count_request};
use nearby_market_core::calendar::Slot;
use nearby_store::listings::receipts_of;
use nearby_store::{Key, Record, Transaction};
use serde::{Deserialize, Serialize};

use crate::access;
use crate::bookings::Booking;
use crate::record_lock::retry_with_lock;
use crate::slots::require_bookable;

/// From `start` up to, but not including, `end`. Fractions of a second are dropped.
#[derive(Input)]
pub struct BookingRequest {
    #[input(Time)]
    start: Timestamp,
    #[input(Time)]
    end: Timestamp,
    #[input(Text(NOTE_CHARS))]
    message: Option<String>,
}

impl BookingRequest {
    fn slot(&self) -> Slot {
        let to_the_second = |time: Timestamp| Timestamp::from_second(time.as_second()).unwrap_or(time);
        Slot { start: to_the_second(self.start), end: to_the_second(self.end) }
    }
}

/// The booking that a request with an `Idempotency-Key` made.
#[derive(Serialize, Deserialize)]
struct Receipt {
    user_id: UserId,
    idempotency_key: String,
    digest: String,
    booking_id: BookingId,
    lapses_at: Timestamp,
}

/// A header cannot start with a line break, so this is never the key of a listing's receipt.
fn receipt_key(user_id: &UserId, idempotency_key: &str) -> Key {
    Key::new(receipts_of(user_id), format!("\nbooking#{idempotency_key}"))
}

impl Record for Receipt {
    fn key(&self) -> Key {
        receipt_key(&self.user_id, &self.idempotency_key)
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.lapses_at)
    }
}

/// Request a booking
///
/// The time is held until the provider answers, you cancel, or the request lapses. A time that is not free gets 409, and
/// so does a request beyond the cap on your unanswered ones.
#[utoipa::path(post, path = "/listings/{type}/{id}/bookings", tag = "bookings", security(("bearer" = [])),
    params(ListingPath, ("Idempotency-Key" = Option<String>, Header, description = "Makes a retry within 24 hours safe.")),
    request_body = BookingRequest, responses((status = 201, description = "The booking.", body = Booking)),
)]
pub async fn request_booking(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    headers: HeaderMap,
    JsonBody(body): JsonBody,
) -> ApiResult {
    require_bookable(path)?;
    let request = BookingRequest::read(body)?;
    let attempt = Attempt { app, actor, path, request, idempotency_key: idempotency_key(&headers)? };
    let booking = retry_with_lock(path.id, || attempt.place_or_replay()).await?;
    let location = [(header::LOCATION, format!("{BASE_PATH}/bookings/{}", booking.id))];
    Ok((StatusCode::CREATED, location, Json(Booking::for_customer(booking))).into_response())
}

struct Attempt {
    app: App,
    actor: Actor,
    path: ListingPath,
    request: BookingRequest,
    idempotency_key: Option<String>,
}

impl Attempt {
    /// A retry always fails to place: its time is taken, or its receipt exists. So only a failure looks for a receipt.
    async fn place_or_replay(&self) -> ApiResult<BookingRecord> {
        match self.place().await {
            Ok(booking) => Ok(booking),
            Err(error) => self.replay().await?.ok_or(error),
        }
    }

    async fn place(&self) -> ApiResult<BookingRecord> {
        let store = self.app.store();
        let listing = access::listing(&self.app, self.path, Some(&self.actor), ListingAction::Book).await?;
        let message = self.request.message.clone();
        let booking = BookingRecord::new(&listing.value, &self.actor, self.request.slot(), message)?;
        let mut transaction = Transaction::default();
        // A deletion that came between would leave this booking standing.
        transaction.require(listing.value.key(), Some(listing.revision));
        if !booking.place(store, &mut transaction).await? {
            let message = "Some of that time is booked already. The listing's `slots` tell what is free.";
            return Err(Problem::new(Code::Conflict, message).at("start").into());
        }
        count_request(store, &mut transaction, &self.actor.id, &booking).await??;
        if let Some(idempotency_key) = self.idempotency_key.clone() {
            transaction.create(&Receipt {
                user_id: self.actor.id.clone(),
                idempotency_key,
                digest: self.digest(),
                booking_id: booking.id,
                lapses_at: booking.created_at + RECEIPT_KEPT_FOR,
            });
        }
        self.app.outbox.commit(transaction).await?;
        Ok(booking)
    }

    async fn replay(&self) -> ApiResult<Option<BookingRecord>> {
        let store = self.app.store();
        let Some(idempotency_key) = &self.idempotency_key else { return Ok(None) };
        let Some(receipt) = store.get::<Receipt>(&receipt_key(&self.actor.id, idempotency_key)).await? else {
            return Ok(None);
        };
        check_same_request(&receipt.value.digest, &self.digest())?;
        Ok(store.get(&booking_key(receipt.value.booking_id)).await?.map(|stored| stored.value))
    }

    fn digest(&self) -> String {
        digest(&(self.path.id, self.request.slot(), &self.request.message))
    }
}
