//! Reading, answering and listing bookings.

use axum::Json;
use axum::extract::State;
use jiff::Timestamp;
use nearby_domain::ids::BookingId;
use nearby_domain::input::rules::OneOf;
use nearby_domain::input::{Input, QueryInput};
use nearby_domain::organization::Organization;
use nearby_domain::{Actor, Code, Listing, ListingId, ListingType, Problem, UserId, policy};
use nearby_http::{ApiResult, App, JsonBody, PageQuery, Query, Segments, User};
use nearby_market_core::bookings::{self, BookingRecord, BookingRole, BookingStatus, booking_key};
use nearby_market_core::calendar::Slot;
use nearby_market_core::organizations::accept_by_acting;
use nearby_store::listings::listing_key;
use nearby_store::{Stored, Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;

page_of!(BookingPage, Booking);

/// A booking as one of its sides sees it. What came from a user who has been erased is left out.
#[derive(Serialize, ToSchema)]
pub struct Booking {
    id: BookingId,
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
    customer_id: Option<UserId>,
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
    pub fn for_customer(record: BookingRecord) -> Self {
        Self::new(record, BookingRole::Customer, None)
    }

    /// `listing` matters only if [`awaits_answer`].
    fn new(record: BookingRecord, role: BookingRole, listing: Option<&Listing>) -> Self {
        let mut next_statuses = record.next_statuses(role, nearby_domain::now()).to_vec();
        next_statuses.retain(|status| *status != BookingStatus::Confirmed || policy::takes_confirmations(listing));
        Self {
            next_statuses,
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

fn awaits_answer(record: &BookingRecord, role: BookingRole) -> bool {
    role == BookingRole::Provider && record.status == BookingStatus::Requested
}

#[derive(Input)]
pub struct BookingChange {
    #[input(OneOf(&BookingStatus::NAMES))]
    status: BookingStatus,
}

#[derive(QueryInput)]
pub struct BookingQuery {
    /// Only those on this side.
    #[input(OneOf(&BookingRole::NAMES))]
    role: Option<BookingRole>,
    #[input(flatten)]
    page: PageQuery,
}

/// A booking of the caller's, with what decides their rights over it.
struct OwnBooking {
    stored: Stored<BookingRecord>,
    role: BookingRole,
    organization: Option<Organization>,
    /// Read only if the booking [`awaits_answer`].
    listing: Option<Stored<Listing>>,
}

impl OwnBooking {
    async fn load(app: &App, actor: &Actor, id: BookingId) -> ApiResult<Self> {
        let store = app.store();
        let stored =
            store.get::<BookingRecord>(&booking_key(id)).await?.ok_or_else(|| Problem::not_found("booking"))?;
        let organization = stored.value.organization(store).await?;
        let role = stored.value.role_with(&actor.id, organization.as_ref());
        let role = role.ok_or_else(|| Problem::forbidden("This booking is not yours."))?;
        let listing =
            if awaits_answer(&stored.value, role) { store.listing(stored.value.listing_id).await? } else { None };
        Ok(Self { stored, role, organization, listing })
    }

    fn listing(&self) -> Option<&Listing> {
        self.listing.as_ref().map(|stored| &stored.value)
    }

    fn shown(&self) -> Booking {
        Booking::new(self.stored.value.clone(), self.role, self.listing())
    }

    fn check_next(&self, status: BookingStatus) -> Result<(), Problem> {
        let booking = &self.stored.value;
        let now = nearby_domain::now();
        let message = match (booking.status, status) {
            _ if self.shown().next_statuses.contains(&status) => return Ok(()),
            _ if booking.is_overdue(now) => format!("A lapsed booking cannot become {}.", status.name()),
            (BookingStatus::Requested, BookingStatus::Confirmed) => {
                "The listing is suspended or deleted, so its bookings cannot be confirmed.".to_owned()
            }
            (BookingStatus::Confirmed, BookingStatus::Completed) => {
                format!("A booking cannot be completed before it starts, at {}.", booking.slot.start)
            }
            (current, _) => format!("A {} booking cannot become {}.", current.name(), status.name()),
        };
        Err(Problem::new(Code::Conflict, message).at("status"))
    }
}

/// A booking of yours
#[utoipa::path(get, path = "/bookings/{id}", tag = "bookings", security(("bearer" = [])), params(("id" = String, Path)),
    responses((status = 200, description = "The booking.", body = Booking)),
)]
pub async fn get_booking(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<BookingId>,
) -> ApiResult<Json<Booking>> {
    Ok(Json(OwnBooking::load(&app, &actor, id).await?.shown()))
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
    Segments(id): Segments<BookingId>,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<Booking>> {
    let BookingChange { status } = BookingChange::read(body)?;
    retry_on_conflict(|| try_change(&app, &actor, id, status)).await.map(Json)
}

async fn try_change(app: &App, actor: &Actor, id: BookingId, status: BookingStatus) -> ApiResult<Booking> {
    let mut own = OwnBooking::load(app, actor, id).await?;
    if own.role == BookingRole::Customer && status != BookingStatus::Cancelled {
        return Err(Problem::forbidden("A customer can only cancel a booking.").at("status").into());
    }
    if own.stored.value.status == status {
        return Ok(own.shown());
    }
    own.check_next(status)?;
    let mut transaction = Transaction::default();
    if status == BookingStatus::Confirmed {
        // A suspension that came between must still stop it.
        let revision = own.listing.as_ref().map(|listing| listing.revision);
        transaction.require(listing_key(own.stored.value.listing_id), revision);
    }
    let other_side = if own.role == BookingRole::Customer { BookingRole::Provider } else { BookingRole::Customer };
    own.stored.value.move_to(app.store(), &mut transaction, status, other_side).await?;
    transaction.replace(&own.stored.value, Some(own.stored.revision));
    app.outbox.commit(transaction).await?;
    if own.role == BookingRole::Provider {
        accept_by_acting(&app.outbox, actor, own.organization.as_ref()).await;
    }
    Ok(own.shown())
}

/// Your bookings, made and received
///
/// Those that your organizations received are among them.
#[utoipa::path(get, path = "/me/bookings", tag = "bookings", security(("bearer" = [])), params(BookingQuery),
    responses((status = 200, description = "The latest request first.", body = BookingPage)),
)]
pub async fn my_bookings(
    State(app): State<App>,
    User(actor): User,
    Query(params): Query,
) -> ApiResult<Json<BookingPage>> {
    let BookingQuery { role, page } = BookingQuery::read(params)?;
    let page = bookings::page(app.store(), &actor.id, role, page.cursor.as_deref(), page.limit).await?;
    // The lists hold only the user's own bookings, so where they are not the customer they are the provider.
    let role_in = |record: &BookingRecord| record.role_with(&actor.id, None).unwrap_or(BookingRole::Provider);
    let mut unanswered = Vec::from_iter(page.records.iter().map(|stored| &stored.value));
    unanswered.retain(|record| awaits_answer(record, role_in(record)));
    let ids = Vec::from_iter(unanswered.iter().map(|record| record.listing_id));
    let listings = app.store().listings(&ids).await?;
    Ok(BookingPage::of(page, |record| {
        let listing = listings.iter().map(|stored| &stored.value).find(|listing| listing.id == record.listing_id);
        let role = role_in(&record);
        Booking::new(record, role, listing)
    }))
}
