//! The times at which a listing can be booked.

use axum::Json;
use axum::extract::State;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{RoundMode, Timestamp, TimestampRound, Unit};
use nearby_domain::input::QueryInput;
use nearby_domain::input::rules::Text;
use nearby_domain::limits::LABEL_CHARS;
use nearby_domain::policy::ListingAction;
use nearby_domain::problem::excerpt;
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

#[derive(QueryInput)]
pub struct SlotQuery {
    /// An RFC 3339 time, or a date in the listing's zone. Now by default.
    #[input(Text(LABEL_CHARS))]
    from: Option<String>,
    /// Likewise; a date includes its day. 14 days on by default, 366 at most.
    #[input(Text(LABEL_CHARS))]
    to: Option<String>,
}

pub fn require_bookable(path: ListingPath) -> Result<(), Problem> {
    let refusal = || Problem::invalid("type", "must be service or community: products are not booked");
    (path.kind != ListingType::Product).then_some(()).ok_or_else(refusal)
}

/// A listing's free times
///
/// Its opening hours, less closed days, bookings and the notice that it asks for. They end when the listing expires.
#[utoipa::path(get, path = "/listings/{type}/{id}/slots", tag = "bookings", params(ListingPath, SlotQuery),
    responses((status = 200, description = "The free intervals.", body = FreeSlots)),
)]
pub async fn free_slots(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    path: ListingPath,
    Query(params): Query,
) -> ApiResult<Json<FreeSlots>> {
    require_bookable(path)?;
    let listing = access::listing(&app, path, viewer.as_ref(), ListingAction::See).await?.value;
    let now = nearby_domain::now();
    let asked = SlotQuery::read(params)?.range(&calendar::time_zone(&listing), now)?;
    // A slot that began this instant would be past before anyone could ask for it.
    let next_five_minutes = TimestampRound::new().smallest(Unit::Minute).increment(5).mode(RoundMode::Ceil);
    let earliest = calendar::earliest_start(&listing, now);
    let start = asked.start.max(earliest.round(next_five_minutes).unwrap_or(earliest));
    let latest = listing.content.expires_at.unwrap_or(Timestamp::MAX).min(now + BOOKING_HORIZON);
    let range = Slot { start, end: asked.end.min(latest) };
    let results = match range.start < range.end {
        true => Calendar::load(app.store(), listing.id, range).await?.free_slots(&listing),
        false => Vec::new(),
    };
    Ok(Json(FreeSlots { results, timezone: listing.content.availability_schedule.map(|schedule| schedule.timezone) }))
}

impl SlotQuery {
    fn range(&self, zone: &TimeZone, now: Timestamp) -> Result<Slot, Problem> {
        let start = self.from.as_ref().map(|text| read_time("from", text.trim(), zone, 0)).transpose()?.unwrap_or(now);
        let end = self.to.as_ref().map(|text| read_time("to", text.trim(), zone, 1)).transpose()?;
        let default_end = start.checked_add(DEFAULT_SLOT_RANGE).unwrap_or(Timestamp::MAX);
        let range = Slot { start, end: end.unwrap_or(default_end) };
        if range.start >= range.end || range.length() > LONGEST_SLOT_RANGE {
            let days = LONGEST_SLOT_RANGE.as_hours() / 24;
            return Err(Problem::invalid("to", format!("must be after `from`, by at most {days} days")));
        }
        Ok(range)
    }
}

/// A date stands for the midnight that starts it, `days_on` days later.
fn read_time(name: &str, text: &str, zone: &TimeZone, days_on: i64) -> Result<Timestamp, Problem> {
    let time = match text.parse::<Date>() {
        Ok(day) if text.len() == "2027-03-01".len() => {
            day.checked_add(jiff::Span::new().days(days_on)).and_then(|day| zone.to_timestamp(day.into()))
        }
        // The plus of an offset arrives as a space unless the client escaped it.
        _ => text.parse().or_else(|_| text.replace(' ', "+").parse()),
    };
    let wanted = "an RFC 3339 time such as 2027-03-01T12:00:00Z, or a date";
    time.map_err(|_| Problem::invalid(name, format!("must be {wanted}, not \"{}\"", excerpt(text))))
}
