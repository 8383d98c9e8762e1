//! Requesting, answering and listing bookings.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use jiff::Timestamp;
use nearby_domain::fields::Fields;
use nearby_domain::limits::NOTE_CHARS;
use nearby_domain::{Actor, Code, ListingId, ListingType, Problem};
use nearby_http::{ApiResult, App, BASE_PATH, JsonBody, ListingPath, PageQuery, Query, Segments, User};
use nearby_market_core::bookings::{self, BookingRecord, BookingRole, BookingStatus, booking_key};
use nearby_market_core::calendar::Slot;
use nearby_store::{Record, Stored, Transaction, retry_on_conflict};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access;
use crate::slots::require_bookable;
use crate::turns::retry_in_turn;

page_of!(BookingPage, Booking);

/// A booking as one of its sides sees it. What came from a user who has been erased is left out.
#[derive(Serialize, ToSchema)]
pub struct Booking {
    #[schema(value_type = String)]
    id: Uuid,
    listing_id: ListingId,
    listing_type: ListingType,
    /// As it was when booked.
    #[serde(skip_serializing_if = "Option::is_none")]
    listing_title: Option<String>,
    #[serde(flatten)]
    slot: Slot,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    status: BookingStatus,
    /// Your side.
    role: BookingRole,
    /// The statuses that you can set now.
    next_statuses: Vec<BookingStatus>,
    #[serde(skip_serializing_if = "Option::is_none")]
    customer_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    customer_name: Option<String>,
    /// The organization's name, or the seller's.
    #[serde(skip_serializing_if = "Option::is_none")]
    provider_name: Option<String>,
    /// While it is requested: when it counts as declined.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    lapses_at: Option<Timestamp>,
    /// Whether it was declined because nobody answered.
    lapsed: bool,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    updated_at: Timestamp,
}

impl Booking {
    /// The viewer is on one of its sides.
    fn seen_by(record: BookingRecord, viewer: &Actor) -> Self {
        let is_customer = record.customer_id.as_ref() == Some(&viewer.id);
        let role = if is_customer { BookingRole::Customer } else { BookingRole::Provider };
        Self {
            next_statuses: record.next_statuses(role, nearby_domain::now()).to_vec(),
            id: record.id,
            listing_id: record.listing_id,
            listing_type: record.listing_type,
            listing_title: record.listing_title,
            slot: record.slot,
            message: record.message,
            status: record.status,
            role,
            customer_id: record.customer_id,
            customer_name: record.customer_name,
            provider_name: record.provider_name,
            lapses_at: (record.status == BookingStatus::Requested).then_some(record.lapses_at),
            lapsed: record.lapsed,
            created_at: record.created_at,
            updated_at: record.updated_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct BookingRequest {
    #[serde(flatten)]
    slot: Slot,
    #[schema(max_length = 2000)]
    message: Option<String>,
}

impl BookingRequest {
    fn read(body: Value) -> Result<Self, Problem> {
        let mut fields = Fields::of(body)?;
        let (start, end, message) = (fields.time("start")?, fields.time("end")?, fields.text("message", NOTE_CHARS)?);
        fields.finish()?;
        let to_the_second = |time: Timestamp| Timestamp::from_second(time.as_second()).unwrap_or(time);
        let (start, end) = (fields.required("start", start)?, fields.required("end", end)?);
        Ok(Self { slot: Slot { start: to_the_second(start), end: to_the_second(end) }, message })
    }
}

#[derive(Serialize, ToSchema)]
pub struct BookingChange {
    status: BookingStatus,
}

/// Request a booking
///
/// The time is held until the provider answers, you cancel, or the request lapses. A time that is not free gets 409.
#[utoipa::path(post, path = "/listings/{type}/{id}/bookings", tag = "bookings", security(("bearer" = [])),
    params(ListingPath), request_body = BookingRequest, responses((status = 201, description = "The booking.", body = Booking)),
)]
pub async fn request_booking(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    JsonBody(body): JsonBody,
) -> ApiResult {
    require_bookable(path)?;
    let request = BookingRequest::read(body)?;
    let booking = retry_in_turn(path.id, || try_request(&app, &actor, path, &request)).await?;
    let location = [(header::LOCATION, format!("{BASE_PATH}/bookings/{}", booking.id))];
    Ok((StatusCode::CREATED, location, Json(Booking::seen_by(booking, &actor))).into_response())
}

async fn try_request(
    app: &App,
    actor: &Actor,
    path: ListingPath,
    request: &BookingRequest,
) -> ApiResult<BookingRecord> {
    let listing = access::as_customer(app, path, actor, "book").await?;
    let booking = BookingRecord::new(&listing.value, actor, request.slot, request.message.clone())?;
    let mut transaction = Transaction::default();
    // A deletion that came between would leave this booking standing.
    transaction.require(listing.value.key(), Some(listing.revision));
    if !booking.place(app.store(), &mut transaction).await? {
        let message = "Some of that time is booked already. The listing's `slots` tell what is free.";
        return Err(Problem::new(Code::Conflict, message).at("start").into());
    }
    app.outbox.commit(transaction).await?;
    Ok(booking)
}

/// A booking is between its two sides: not even admins see it.
async fn load(app: &App, actor: &Actor, id: Uuid) -> ApiResult<(Stored<BookingRecord>, BookingRole)> {
    let stored =
        app.store().get::<BookingRecord>(&booking_key(id)).await?.ok_or_else(|| Problem::not_found("booking"))?;
    let role = stored.value.role_of(app.store(), &actor.id).await?;
    Ok((stored, role.ok_or_else(|| Problem::forbidden("This booking is not yours."))?))
}

/// A booking of yours
#[utoipa::path(get, path = "/bookings/{id}", tag = "bookings", security(("bearer" = [])), params(("id" = String, Path)),
    responses((status = 200, description = "The booking.", body = Booking)),
)]
pub async fn get_booking(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<Uuid>,
) -> ApiResult<Json<Booking>> {
    Ok(Json(Booking::seen_by(load(&app, &actor, id).await?.0.value, &actor)))
}

/// Confirm, decline, cancel or complete a booking
///
/// Its `next_statuses` tell what you can set. Setting the status that it has changes nothing.
#[utoipa::path(patch, path = "/bookings/{id}", tag = "bookings", security(("bearer" = [])), params(("id" = String, Path)),
    request_body = BookingChange, responses((status = 200, description = "The booking.", body = Booking)),
)]
pub async fn patch_booking(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<Uuid>,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<Booking>> {
    let mut fields = Fields::of(body)?;
    let status = fields.choice("status", &BookingStatus::NAMES)?;
    fields.finish()?;
    let change = BookingChange { status: fields.required("status", status)? };
    let booking = retry_on_conflict(|| try_change(&app, &actor, id, change.status)).await?;
    Ok(Json(Booking::seen_by(booking, &actor)))
}

async fn try_change(app: &App, actor: &Actor, id: Uuid, status: BookingStatus) -> ApiResult<BookingRecord> {
    let (Stored { value: mut booking, revision }, role) = load(app, actor, id).await?;
    if role == BookingRole::Customer && status != BookingStatus::Cancelled {
        return Err(Problem::forbidden("A customer can only cancel a booking.").at("status").into());
    }
    let now = nearby_domain::now();
    if booking.status == status {
        return Ok(booking);
    }
    if !booking.next_statuses(role, now).contains(&status) {
        let current = if booking.is_overdue(now) { "lapsed" } else { booking.status.name() };
        let message = format!("A {current} booking cannot become {}.", status.name());
        return Err(Problem::new(Code::Conflict, message).at("status").into());
    }
    let other_side = if role == BookingRole::Customer { BookingRole::Provider } else { BookingRole::Customer };
    let mut transaction = Transaction::default();
    booking.move_to(app.store(), &mut transaction, status, other_side).await?;
    transaction.replace(&booking, Some(revision));
    app.outbox.commit(transaction).await?;
    Ok(booking)
}

/// Your bookings, made and received
///
/// Those that your organizations received are among them.
#[utoipa::path(get, path = "/me/bookings", tag = "bookings", security(("bearer" = [])),
    params(("role" = Option<BookingRole>, Query, description = "Only those on this side."), PageQuery),
    responses((status = 200, description = "The latest request first.", body = BookingPage)),
)]
pub async fn my_bookings(
    State(app): State<App>,
    User(actor): User,
    Query(mut params): Query,
) -> ApiResult<Json<BookingPage>> {
    let role = params.choice("role", &[("customer", BookingRole::Customer), ("provider", BookingRole::Provider)])?;
    let query = PageQuery::read(&mut params)?;
    params.finish()?;
    let page = bookings::page(app.store(), &actor.id, role, query.cursor.as_deref(), query.limit).await?;
    Ok(BookingPage::of(page, |record| Booking::seen_by(record, &actor)))
}
