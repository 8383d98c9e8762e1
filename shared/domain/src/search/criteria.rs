//! What a listing must be to be found.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::fields::{Read, one_of};
use crate::geo::Bounds;
use crate::limits::{DISTANCE_KM, FILTER_VALUES, QUERY_CHARS, TITLE_CHARS};
use crate::params::{Params, wrong};
use crate::{Listing, ListingType, Money, Point, Problem};

const DEFAULT_RADIUS_KM: f64 = 25.0;

/// A property of a listing that is filtered by equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Label {
    Type,
    Category,
    Subcategory,
    Tag,
    Condition,
    Brand,
    ListingType,
    OrganizationId,
    UserId,
    Currency,
    Verified,
    AvailabilityStatus,
}

impl Label {
    pub const ALL: [Self; 12] = [
        Self::Type,
        Self::Category,
        Self::Subcategory,
        Self::Tag,
        Self::Condition,
        Self::Brand,
        Self::ListingType,
        Self::OrganizationId,
        Self::UserId,
        Self::Currency,
        Self::Verified,
        Self::AvailabilityStatus,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Category => "category",
            Self::Subcategory => "subcategory",
            Self::Tag => "tag",
            Self::Condition => "condition",
            Self::Brand => "brand",
            Self::ListingType => "listing_type",
            Self::OrganizationId => "organization_id",
            Self::UserId => "user_id",
            Self::Currency => "currency",
            Self::Verified => "verified",
            Self::AvailabilityStatus => "availability_status",
        }
    }

    pub fn values(self, listing: &Listing) -> Vec<&str> {
        let content = &listing.content;
        match self {
            Self::Type => vec![listing.kind.name()],
            Self::Category => vec![&content.category],
            Self::Subcategory => Vec::from_iter(content.subcategory.as_deref()),
            Self::Tag => content.tags.iter().map(String::as_str).collect(),
            Self::Condition => Vec::from_iter(content.condition.as_deref()),
            Self::Brand => Vec::from_iter(content.brand.as_deref()),
            Self::ListingType => content.listing_type.as_deref().into_iter().chain([listing.kind.name()]).collect(),
            Self::OrganizationId => Vec::from_iter(content.organization_id.as_deref()),
            Self::UserId => vec![&listing.user_id],
            Self::Currency => vec![&content.currency],
            Self::Verified => vec![if listing.verified { "true" } else { "false" }],
            Self::AvailabilityStatus => vec![&content.availability_status],
        }
    }

    /// The form in which values are compared. An issuer's user ids may differ by letter case alone.
    pub fn normal_form(self, value: &str) -> String {
        if self == Self::UserId { value.to_owned() } else { value.trim().to_lowercase() }
    }
}

/// A label and a value in normal form, as one term of the index.
pub fn label_key(label: Label, value: &str) -> String {
    [label.name(), ":", value].concat()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
}

impl Criteria {
    pub fn read(params: &mut Params, only: Option<ListingType>) -> Result<Self, Problem> {
        let q = params.text("q")?;
        if q.as_ref().is_some_and(|q| q.chars().count() > QUERY_CHARS) {
            return Err(Problem::invalid("q", format!("must have at most {QUERY_CHARS} characters")));
        }
        let amount = || crate::money::AMOUNT.to_owned();
        let criteria = Self {
            q: q.map(|q| q.split_whitespace().collect::<Vec<_>>().join(" ")),
            labels: read_labels(params, only)?,
            price_min: params.read("price_min", amount, |text| text.parse().ok())?,
            price_max: params.read("price_max", amount, |text| text.parse().ok())?,
            rating_min: params.number("rating_min", 0.0..=5.0)?,
            near: read_near(params)?,
            bbox: params.read("bbox", || "west,south,east,north in degrees, south first".to_owned(), parse_bounds)?,
        };
        if criteria.price_min.zip(criteria.price_max).is_some_and(|(least, most)| least > most) {
            return Err(Problem::invalid("price_min", "must not be above `price_max`"));
        }
        Ok(criteria)
    }

    /// Whether the listing passes everything but the words.
    pub fn admits(&self, listing: &Listing) -> bool {
        let (price, location) = (listing.content.price, listing.public_location());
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
    }
}

fn read_labels(params: &mut Params, only: Option<ListingType>) -> Result<BTreeMap<Label, BTreeSet<String>>, Problem> {
    let mut labels = BTreeMap::new();
    for label in Label::ALL {
        let values: BTreeSet<String> = params.all(label.name()).iter().map(|value| label.normal_form(value)).collect();
        if values.len() > FILTER_VALUES {
            return Err(Problem::invalid(label.name(), format!("may be given at most {FILTER_VALUES} times")));
        }
        for value in &values {
            check_label(label, value)?;
        }
        if !values.is_empty() {
            labels.insert(label, values);
        }
    }
    if let Some(only) = only {
        let given = labels.insert(Label::Type, BTreeSet::from([only.name().to_owned()]));
        if given.is_some_and(|given| !given.contains(only.name())) {
            return Err(Problem::invalid("type", format!("is {} on this route; use /search for others", only.name())));
        }
    }
    Ok(labels)
}

fn check_label(label: Label, value: &str) -> Result<(), Problem> {
    let wanted = match label {
        Label::Type if ListingType::named(value).is_none() => one_of(&ListingType::NAMES),
        Label::Verified if value.parse::<bool>().is_err() => "true or false".to_owned(),
        _ if value.chars().count() > TITLE_CHARS => format!("text of at most {TITLE_CHARS} characters"),
        _ => return Ok(()),
    };
    Err(wrong(label.name(), &wanted, value))
}

fn read_near(params: &mut Params) -> Read<Near> {
    let (lat, lng) = (params.number("lat", -90.0..=90.0)?, params.number("lng", -180.0..=180.0)?);
    let radius_km = params.number("max_distance_km", 0.001..=2.0 * DISTANCE_KM)?;
    let reach = params.choice("reach", &[("include", Reach::Include), ("only", Reach::Only)])?;
    match (lat, lng) {
        (Some(lat), Some(lng)) => {
            let radius_km = radius_km.unwrap_or(DEFAULT_RADIUS_KM).min(DISTANCE_KM);
            Ok(Some(Near { centre: Point { lat, lng }, radius_km, reach }))
        }
        (Some(_), None) => Err(Problem::invalid("lng", "must be given with `lat`")),
        (None, Some(_)) => Err(Problem::invalid("lat", "must be given with `lng`")),
        (None, None) if reach.is_some() => Err(Problem::invalid("reach", "needs `lat` and `lng`")),
        (None, None) if radius_km.is_some() => Err(Problem::invalid("max_distance_km", "needs `lat` and `lng`")),
        (None, None) => Ok(None),
    }
}

fn parse_bounds(text: &str) -> Option<Bounds> {
    let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    let [west, south, east, north] = numbers.try_into().ok()?;
    let on_the_globe = west.abs() <= 180.0 && east.abs() <= 180.0 && south >= -90.0 && north <= 90.0;
    (on_the_globe && south <= north).then_some(Bounds { west, south, east, north })
}
