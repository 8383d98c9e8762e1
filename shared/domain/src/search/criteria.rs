//! What a listing must be to be found.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::filter::Filter;
use super::label::{Label, LabelFilters};
use super::spec_parameters::SpecFilters;
use crate::fields::Read;
use crate::geo::{Bounds, LATITUDES, LONGITUDES};
use crate::input::rules::{Amount, Number, OneOf, Text};
use crate::input::{Choice, QueryInput, QueryRule};
use crate::limits::{DISTANCE_KM, QUERY_CHARS};
use crate::params::Params;
use crate::{Listing, ListingType, Money, Point, Problem};

pub const DEFAULT_RADIUS_KM: f64 = 25.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Choice)]
#[serde(rename_all = "snake_case")]
pub enum Reach {
    Include,
    Only,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Near {
    pub centre: Point,
    pub radius_km: f64,
    pub reach: Option<Reach>,
}

impl Near {
    pub fn admits(&self, location: Option<Point>, reach_km: Option<f64>, is_remote: bool) -> bool {
        let distance = location.map(|location| location.distance_km(self.centre));
        let within = |km: f64| distance.is_some_and(|distance| distance <= km);
        let comes = is_remote || reach_km.is_some_and(within);
        match self.reach {
            None => within(self.radius_km),
            Some(Reach::Include) => comes || within(self.radius_km),
            Some(Reach::Only) => comes,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Criteria {
    pub q: Option<String>,
    /// For each label, the values in normal form of which a listing needs one.
    pub labels: BTreeMap<Label, BTreeSet<String>>,
    pub price_min: Option<Money>,
    pub price_max: Option<Money>,
    pub rating_min: Option<f64>,
    pub near: Option<Near>,
    pub bbox: Option<Bounds>,
    /// A listing must pass each. Left out when empty, since a cursor's checksum covers this struct as JSON.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub filters: Vec<Filter>,
}

impl Criteria {
    pub fn read(params: &mut Params, only: Option<ListingType>) -> Result<Self, Problem> {
        CriteriaQuery::take(params)?.into_criteria(only)
    }

    /// Whether the listing passes everything but the words.
    pub fn admits(&self, listing: &Listing) -> bool {
        let price = listing.content.price;
        let location = listing.public_location();
        let is_remote = listing.content.remote_service == Some(true);
        let has_label = |(label, wanted): (&Label, &BTreeSet<String>)| {
            label.values(listing).into_iter().any(|value| wanted.contains(&label.normal_form(value)))
        };
        self.labels.iter().all(has_label)
            && self.price_min.is_none_or(|least| price.is_some_and(|price| price >= least))
            && self.price_max.is_none_or(|most| price.is_some_and(|price| price <= most))
            && self.rating_min.is_none_or(|least| listing.rating.is_some_and(|rating| rating >= least))
            && self.near.is_none_or(|near| near.admits(location, listing.reach_km(), is_remote))
            && self.bbox.is_none_or(|bbox| location.is_some_and(|location| bbox.contains(location)))
            && self.filters.iter().all(|filter| filter.admits(listing))
    }
}

/// The query parameters that make up [`Criteria`].
#[derive(QueryInput)]
pub struct CriteriaQuery {
    /// Words, with "phrases", OR, -word and prefix*.
    #[input(Text(QUERY_CHARS))]
    q: Option<String>,
    #[input(flatten)]
    labels: LabelFilters,
    /// Inclusive, in the listing's own currency.
    #[input(Amount)]
    price_min: Option<Money>,
    /// Inclusive, in the listing's own currency.
    #[input(Amount)]
    price_max: Option<Money>,
    /// Listings without reviews drop out.
    #[input(Number(0.0..=5.0))]
    rating_min: Option<f64>,
    /// With `lng`, the middle of the radius.
    #[input(Number(LATITUDES))]
    lat: Option<f64>,
    /// With `lat`, the middle of the radius.
    #[input(Number(LONGITUDES))]
    lng: Option<f64>,
    /// The radius; 25 by default.
    #[input(Number(0.001..=2.0 * DISTANCE_KM))]
    max_distance_km: Option<f64>,
    /// Also, or only, sellers who come to `lat` and `lng`.
    #[input(OneOf(&Reach::NAMES))]
    reach: Option<Reach>,
    /// west,south,east,north; it may cross the antimeridian.
    #[input(BoundingBox)]
    bbox: Option<Bounds>,
    #[input(flatten)]
    specs: SpecFilters,
}

impl CriteriaQuery {
    /// `only` is the type that the route stands for.
    pub fn into_criteria(mut self, only: Option<ListingType>) -> Result<Criteria, Problem> {
        if let Some(only) = only {
            let given = self.labels.insert(Label::Type, BTreeSet::from([only.name().to_owned()]));
            if given.is_some_and(|given| !given.contains(only.name())) {
                let rule = format!("is {} on this route; use /search for others", only.name());
                return Err(Problem::invalid("type", rule));
            }
        }
        let near = self.near()?;
        if self.price_min.zip(self.price_max).is_some_and(|(least, most)| least > most) {
            return Err(Problem::invalid("price_min", "must not be above `price_max`"));
        }
        Ok(Criteria {
            q: self.q.map(|q| q.split_whitespace().collect::<Vec<_>>().join(" ")),
            labels: self.labels,
            price_min: self.price_min,
            price_max: self.price_max,
            rating_min: self.rating_min,
            near,
            bbox: self.bbox,
            filters: self.specs.0,
        })
    }

    fn near(&self) -> Read<Near> {
        let without_centre = |name| Err(Problem::invalid(name, "needs `lat` and `lng`"));
        match Point::from_parameters(self.lat, self.lng)? {
            Some(centre) => {
                let radius_km = self.max_distance_km.unwrap_or(DEFAULT_RADIUS_KM).min(DISTANCE_KM);
                Ok(Some(Near { centre, radius_km, reach: self.reach }))
            }
            None if self.reach.is_some() => without_centre("reach"),
            None if self.max_distance_km.is_some() => without_centre("max_distance_km"),
            None => Ok(None),
        }
    }
}

/// The rule of a `west,south,east,north` parameter.
pub struct BoundingBox;

impl QueryRule<Bounds> for BoundingBox {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<Bounds> {
        params.read(name, || "west,south,east,north in degrees, south first".to_owned(), parse_bounds)
    }

    fn schema(&self) -> Value {
        json!({"type": "string"})
    }
}

fn parse_bounds(text: &str) -> Option<Bounds> {
    let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    let [west, south, east, north] = numbers.try_into().ok()?;
    let on_the_globe = west.abs() <= 180.0 && east.abs() <= 180.0 && south >= -90.0 && north <= 90.0;
    (on_the_globe && south <= north).then_some(Bounds { west, south, east, north })
}
