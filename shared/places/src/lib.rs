//! The world's towns: by name, by id and by location. docs/places.md has the rules.
//!
//! The build script makes the table from GeoNames (CC BY 4.0). It is part of the binary and is read in place, so
//! start-up costs nothing and a look-up calls nobody.

mod by_location;
mod by_name;
mod key;
mod layout;
mod parameter;
mod place;
mod table;
#[cfg(test)]
mod tests;

pub use by_location::{largest_in, nearest, town_at};
pub use by_name::{NameMatch, likely_meant, named, starting_with};
pub use parameter::{NAME_CHARS, PlaceParameter, check_available, resolve, unknown_name};
pub use place::{Place, PlaceId};
