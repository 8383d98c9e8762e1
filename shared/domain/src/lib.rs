//! Nearby's listings, searches and their rules, without I/O.

// The derive macros name this crate, also when they are used inside it.
extern crate self as nearby_domain;

pub mod actor;
pub mod asking_price;
pub mod backup;
pub mod categories;
pub mod content;
mod content_rules;
pub mod draft;
pub mod events;
pub mod fields;
pub mod geo;
pub mod ids;
pub mod input;
pub mod limits;
pub mod listing;
mod listing_type;
pub mod message;
pub mod money;
pub mod organization;
pub mod owner;
pub mod params;
mod patch;
pub mod photo;
mod photo_path;
pub mod policy;
pub mod problem;
pub mod schedule;
pub mod search;
pub mod specifications;
pub mod synonyms;

pub use actor::Actor;
pub use content::{Content, Status};
pub use geo::Point;
pub use ids::{OrganizationId, UserId};
pub use listing::{Listing, ListingId};
pub use listing_type::ListingType;
pub use money::Money;
pub use owner::Owner;
pub use problem::{Code, Problem};

/// The current time to the microsecond, which is what the index keeps.
pub fn now() -> jiff::Timestamp {
    let now = jiff::Timestamp::now();
    jiff::Timestamp::from_microsecond(now.as_microsecond()).unwrap_or(now)
}
