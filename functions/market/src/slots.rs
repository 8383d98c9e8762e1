//! The times at which a listing can be booked.

use axum::Json;
use axum::extract::State;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{RoundMode, Timestamp, TimestampRound, Unit};
use nearby_domain::params::Params;
use nearby_domain::{ListingType, Problem};
use nearby_http::{ApiResult, App, ListingPath, Query, Viewer};
use nearby_market_core::calendar::{self, Calendar, Slot};
use nearby_market_core::limits::{BOOKING_HORIZON, DEFAULT_SLOT_RANGE, LONGEST_SLOT_RANGE};
use serde::Serialize;
use utoipa::ToSchema;

use crate::access;

#[derive(Serialize, ToSchema)]
pub struct FreeSlots {
    /// In order. Any part of one can be booked.
    results: Vec<Slot>,
    /// The zone of the listing's schedule, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    timezone: Option<String>,
}

pub fn require_bookable(path: ListingPath) -> Result<(), Problem> {
    let refusal = || Problem::invalid("type", "must be service or community: products are not booked");
    (path.kind != ListingType::Product).then_some(()).ok_or_else(refusal)
}

/// A listing's free times
///
/// Its opening hours, less closed days, bookings and the notice that it asks for.
#[utoipa::path(get, path = "/listings/{type}/{id}/slots", tag = "bookings", params(ListingPath,
        ("from" = Option<String>, Query, description = "An RFC 3339 time, or a date in the listing's zone. Now by default."),
        ("to" = Option<String>, Query, description = "Likewise; a date includes its day. 14 days on by default, 366 at most."),
    ),
    responses((status = 200, description = "The free intervals.", body = FreeSlots)),
)]
pub async fn free_slots(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    path: ListingPath,
    Query(params): Query,
) -> ApiResult<Json<FreeSlots>> {
    require_bookable(path)?;
    let (listing, now) = (access::visible(&app, path, viewer.as_ref()).await?.value, nearby_domain::now());
    let asked = read_range(params, &calendar::time_zone(&listing), now)?;
    // A slot that began this instant would be past before anyone could ask for it.
    let next_five_minutes = TimestampRound::new().smallest(Unit::Minute).increment(5).mode(RoundMode::Ceil);
    let earliest = calendar::earliest_start(&listing, now);
    let start = asked.start.max(earliest.round(next_five_minutes).unwrap_or(earliest));
    let range = Slot { start, end: asked.end.min(now + BOOKING_HORIZON) };
    let results = match range.start < range.end {
        true => Calendar::load(app.store(), listing.id, range).await?.free_slots(&listing),
        false => Vec::new(),
    };
    Ok(Json(FreeSlots { results, timezone: listing.content.availability_schedule.map(|schedule| schedule.timezone) }))
}

fn read_range(mut params: Params, zone: &TimeZone, now: Timestamp) -> Result<Slot, Problem> {
    let wanted = || "an RFC 3339 time such as 2027-03-01T12:00:00Z, or a date".to_owned();
    let time = |text: &str, days_on: i64| match text.parse::<Date>() {
        Ok(day) if text.len() == "2027-03-01".len() => {
            zone.to_timestamp(day.checked_add(jiff::Span::new().days(days_on)).ok()?.into()).ok()
        }
        // The plus of an offset arrives as a space unless the client escaped it.
        _ => text.parse().or_else(|_| text.replace(' ', "+").parse()).ok(),
    };
    let start = params.read("from", wanted, |text| time(text, 0))?.unwrap_or(now);
    let end = params.read("to", wanted, |text| time(text, 1))?;
    params.finish()?;
    let range = Slot { start, end: end.unwrap_or(start.checked_add(DEFAULT_SLOT_RANGE).unwrap_or(Timestamp::MAX)) };
    if range.start >= range.end || range.length() > LONGEST_SLOT_RANGE {
        let days = LONGEST_SLOT_RANGE.as_hours() / 24;
        return Err(Problem::invalid("to", format!("must be after `from`, by at most {days} days")));
    }
    Ok(range)
}
