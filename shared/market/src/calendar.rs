//! When a listing is open, and which of that time is taken.
//!
//! The times held in one week are one record, replaced only on the condition that it is as it was read. Two bookings
//! that overlap share a week, so the table refuses the second however the requests interleave.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use nearby_domain::ids::BookingId;
use nearby_domain::schedule::{Opening, Schedule};
use nearby_domain::{Listing, ListingId};
use nearby_store::{Key, Record, Revision, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::limits;
use crate::links::attached_key;

/// Part of the stored format.
const WEEK_SECONDS: i64 = 7 * 24 * 3600;

/// From `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
pub struct Slot {
    #[schema(value_type = String, format = DateTime)]
    pub start: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    pub end: Timestamp,
}

impl Slot {
    pub fn length(self) -> SignedDuration {
        self.end.duration_since(self.start)
    }

    fn shared_with(self, other: Self) -> Option<Self> {
        Some(Self { start: self.start.max(other.start), end: self.end.min(other.end) })
            .filter(|both| both.start < both.end)
    }

    fn weeks(self) -> RangeInclusive<i64> {
        self.start.as_second() / WEEK_SECONDS..=self.end.as_second() / WEEK_SECONDS
    }
}

pub fn time_zone(listing: &Listing) -> TimeZone {
    let name = listing.content.availability_schedule.as_ref().map(|schedule| &schedule.timezone);
    name.and_then(|name| TimeZone::get(name).ok()).unwrap_or(TimeZone::UTC)
}

pub fn earliest_start(listing: &Listing, now: Timestamp) -> Timestamp {
    now + SignedDuration::from_hours(listing.content.min_advance_booking_hours.unwrap_or(0).into())
}

/// The opening hours within `range`, in order, with those that touch joined.
pub fn openings(listing: &Listing, range: Slot) -> Vec<Slot> {
    let Some(schedule) = &listing.content.availability_schedule else { return vec![range] };
    let zone = time_zone(listing);
    // The hours of the evening before may run into the range. Hours belong to the day on which they start, so that
    // day's being closed is what cancels them.
    let first = zone.to_datetime(range.start).date();
    let first = first.yesterday().unwrap_or(first);
    let last = zone.to_datetime(range.end).date();
    let days = first.series(jiff::Span::new().days(1)).take_while(|day| *day <= last);
    let hours = days.filter(|day| !schedule.closed.contains(day)).flat_map(|day| hours_on(day, schedule, &zone));
    let mut hours: Vec<Slot> = hours.filter_map(|slot| slot.shared_with(range)).collect();
    hours.sort();
    hours.dedup_by(|next, joined| {
        let touches = next.start <= joined.end;
        if touches {
            joined.end = joined.end.max(next.end);
        }
        touches
    });
    hours
}

/// Each end is read off the local clock on its own, so the hours are right on the day that the clocks change.
fn hours_on(day: Date, schedule: &Schedule, zone: &TimeZone) -> Vec<Slot> {
    let at = |minute: u16| {
        let local = day.at(0, 0, 0, 0).checked_add(SignedDuration::from_mins(minute.into())).ok()?;
        zone.to_timestamp(local).ok()
    };
    let todays = schedule.weekly.iter().filter(|opening| opening.day as i8 == day.weekday().to_monday_zero_offset());
    let minutes = todays.filter_map(Opening::minutes);
    minutes.filter_map(|minutes| Some(Slot { start: at(minutes.start)?, end: at(minutes.end)? })).collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Hold {
    booking_id: BookingId,
    #[serde(flatten)]
    slot: Slot,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Week {
    listing_id: ListingId,
    /// Counted from the Unix epoch.
    number: i64,
    holds: Vec<Hold>,
}

impl Record for Week {
    fn key(&self) -> Key {
        attached_key(self.listing_id, "week", self.number)
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Timestamp::from_second((self.number + 2) * WEEK_SECONDS).ok()
    }
}

/// A listing's bookings in the weeks that `range` touches.
pub struct Calendar {
    range: Slot,
    weeks: Vec<(Week, Option<Revision>)>,
}

impl Calendar {
    pub async fn load(store: &Store, listing_id: ListingId, range: Slot) -> Result<Self, StoreError> {
        let blanks = Vec::from_iter(range.weeks().map(|number| Week { listing_id, number, holds: Vec::new() }));
        let mut stored = store.get_many::<Week>(Vec::from_iter(blanks.iter().map(Week::key))).await?;
        let week = |blank: Week| {
            stored.remove(&blank.key()).map_or((blank, None), |found| (found.value, Some(found.revision)))
        };
        Ok(Self { range, weeks: blanks.into_iter().map(week).collect() })
    }

    fn taken(&self) -> Vec<Slot> {
        let holds = self.weeks.iter().flat_map(|(week, _)| &week.holds);
        let mut taken: Vec<Slot> = holds.filter_map(|hold| hold.slot.shared_with(self.range)).collect();
        taken.sort();
        taken
    }

    /// What is left of the opening hours, where that is long enough to book.
    pub fn free_slots(&self, listing: &Listing) -> Vec<Slot> {
        let taken = self.taken();
        let mut free = Vec::new();
        for mut open in openings(listing, self.range) {
            for held in taken.iter().filter_map(move |held| held.shared_with(open)) {
                free.push(Slot { start: open.start, end: held.start });
                open.start = held.end;
            }
            free.push(open);
        }
        free.retain(|slot| slot.length() >= limits::SHORTEST_BOOKING);
        free
    }

    /// Holds the whole range for the booking, unless some of it is taken.
    pub(crate) fn hold(self, transaction: &mut Transaction, booking_id: BookingId) -> bool {
        if !self.taken().is_empty() {
            return false;
        }
        for (mut week, revision) in self.weeks {
            week.holds.push(Hold { booking_id, slot: self.range });
            transaction.replace(&week, revision);
        }
        true
    }

    pub(crate) fn release(self, transaction: &mut Transaction, booking_id: BookingId) {
        for (mut week, revision) in self.weeks {
            let Some(revision) = revision else { continue };
            week.holds.retain(|hold| hold.booking_id != booking_id);
            match week.holds.is_empty() {
                true => transaction.delete_read(&Stored { value: week, revision }),
                false => transaction.replace(&week, Some(revision)),
            }
        }
    }
}
