//! Nearby's listings, searches and their rules, without I/O.

pub mod actor;
pub mod backup;
pub mod content;
pub mod draft;
pub mod events;
pub mod fields;
pub mod geo;
pub mod limits;
pub mod listing;
pub mod message;
pub mod money;
pub mod organization;
pub mod params;
pub mod problem;
pub mod schedule;
pub mod search;
pub mod synonyms;

pub use actor::Actor;
pub use content::{Content, ListingType, Status};
pub use geo::Point;
pub use listing::{Listing, ListingId};
pub use money::Money;
pub use problem::{Code, Problem};

/// The current time to the microsecond, which is what the index keeps.
pub fn now() -> jiff::Timestamp {
    let now = jiff::Timestamp::now();
    jiff::Timestamp::from_microsecond(now.as_microsecond()).unwrap_or(now)
}
