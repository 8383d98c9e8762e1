//! A town, as clients get it.

use std::fmt;

use nearby_domain::Point;
use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use crate::layout::{DISTRICT, STEPS_PER_DEGREE, TownRecord};
use crate::table::{self, Region};

/// GeoNames' id. In JSON it is text, as all ids are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PlaceId(pub u32);

impl Serialize for PlaceId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// A town, or a district of one. From GeoNames, under CC BY 4.0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct Place {
    #[schema(value_type = String)]
    pub id: PlaceId,
    pub name: &'static str,
    /// The state or province; empty if unknown.
    pub region: &'static str,
    /// The ISO 3166 code, such as `DE`.
    pub country: &'static str,
    pub location: Point,
    pub population: u32,
    /// Whether it is a part of a city.
    #[serde(rename = "district")]
    pub is_district: bool,
}

impl Place {
    pub fn with_id(id: PlaceId) -> Option<Self> {
        table::town_with_id(id.0).map(Self::of)
    }

    pub(crate) fn of(town: TownRecord) -> Self {
        let region = Region::of(town);
        Self {
            id: PlaceId(town.id),
            name: table::text(town.name),
            region: region.name,
            country: region.country,
            location: town.location(),
            population: town.population,
            is_district: town.class == DISTRICT,
        }
    }
}

/// As `Leipzig, Saxony, DE`, which [`crate::named`] reads back.
impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.region {
            "" => write!(formatter, "{}, {}", self.name, self.country),
            region => write!(formatter, "{}, {region}, {}", self.name, self.country),
        }
    }
}

/// A district is less well known than a town of its size.
const DISTRICT_DISCOUNT: u32 = 5;

impl TownRecord {
    pub(crate) fn location(self) -> Point {
        Point { lat: f64::from(self.lat) / STEPS_PER_DEGREE, lng: f64::from(self.lng) / STEPS_PER_DEGREE }
    }

    /// The population by which it is ranked.
    pub(crate) fn prominence(self) -> u32 {
        if self.class == DISTRICT { self.population / DISTRICT_DISCOUNT } else { self.population }
    }
}
