//! The records of the table, which the build script writes and the library reads in place.
//!
//! A record is a row of little-endian 32-bit words. All text lies in one string, to which records hold spans.

/// Sorted by [`TownRecord::position`].
#[derive(Clone, Copy)]
pub struct TownRecord {
    pub id: u32,
    pub class: u32,
    /// In steps of 0.00001 degrees, as is `lng`.
    pub lat: i32,
    pub lng: i32,
    pub population: u32,
    pub name: u32,
    /// An index into the regions.
    pub region: u32,
}

pub const STEPS_PER_DEGREE: f64 = 1e5;
/// Towns lie in bands of latitude, so that a box on the map is a few runs of records.
const BAND_STEPS: i32 = 25_000;

/// Cities are kept apart because they reach further than the many small towns.
pub const CITY: u32 = 0;
pub const TOWN: u32 = 1;
/// A part of a city.
pub const DISTRICT: u32 = 2;
pub const CITY_POPULATION: u32 = 100_000;

pub fn band_of(lat: i32) -> i32 {
    lat.div_euclid(BAND_STEPS)
}

impl TownRecord {
    pub fn position(self) -> (u32, i32, i32) {
        (self.class, band_of(self.lat), self.lng)
    }
}

/// Set in a key's town if the key is the town's main name.
pub const MAIN_NAME: u32 = 1 << 31;
/// A span holds the length of its text in its low bits, and the start above them.
pub const SPAN_LENGTH_BITS: u32 = 8;
/// Stands before each of a region's qualifiers.
pub const QUALIFIER_MARK: char = '|';
