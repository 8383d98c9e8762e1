//! A listing as an engine indexes it.

use std::collections::{BTreeMap, BTreeSet};

use nearby_domain::geo::{Bounds, Grid};
use nearby_domain::search::{Facet, Label, Sort, TextProperty, label_key};
use nearby_domain::{Listing, ListingId, Money, Point, Status, specifications};
use nearby_text::{ANALYSER_VERSION, AnalysedText};

use crate::card::Card;
use crate::price_ranges;
use crate::property_terms::{ValueColumn, label_term, number_term};

const LAYOUT_VERSION: u32 = 3;
/// Stored with each index. One made with another format is rebuilt from the table.
pub const INDEX_FORMAT: u32 = LAYOUT_VERSION * 1000 + ANALYSER_VERSION;

/// The label that every document but a tombstone has.
pub const LIVE: &str = "live";
/// The sorts whose keys are worked out when indexing, with the names of their fields.
pub const STORED_SORTS: [(Sort, &str); 5] = [
    (Sort::Featured, "by_featured"),
    (Sort::Newest, "by_newest"),
    (Sort::PriceAscending, "by_price"),
    (Sort::PriceDescending, "by_price_descending"),
    (Sort::Rating, "by_rating"),
];

const FEATURED_LIFT: f32 = 0.06;
const VERIFIED_LIFT: f32 = 0.03;
const RATING_LIFT: f32 = 0.04;

const REACH_GRID: Grid = Grid { degrees: 1.0 };
const MOST_REACH_CELLS: usize = 16;
const REACHES_FAR: &str = "reach:far";

#[derive(Clone, Debug)]
pub struct Document {
    pub id: ListingId,
    /// An engine keeps the highest version that it has been given.
    pub version: u64,
    /// `None` is a tombstone, which keeps a late job from bringing the listing back.
    pub entry: Option<IndexedListing>,
}

/// What an engine stores of an active listing.
#[derive(Clone, Debug)]
pub struct IndexedListing {
    /// A [`Card`] as JSON.
    pub card: String,
    pub text: AnalysedText,
    pub labels: Vec<String>,
    pub facets: Vec<(Facet, String)>,
    /// The terms of [`crate::property_terms::PROPERTY_VALUES`].
    pub property_values: Vec<String>,
    /// The terms of [`crate::property_terms::SPEC_NUMBERS`].
    pub spec_numbers: Vec<String>,
    pub location: Option<Point>,
    /// How far the seller serves or delivers. A remote service reaches any distance.
    pub reach_km: Option<f64>,
    pub is_remote: bool,
    pub price: Option<Money>,
    pub rating: Option<f64>,
    pub expires_at_micros: Option<i64>,
    /// Ascending, in the order of [`STORED_SORTS`].
    pub sort_keys: [i64; 5],
    /// Multiplies the text's score; a little over 1.
    pub quality: f32,
}

impl Document {
    pub fn of(listing: &Listing) -> Self {
        let entry = (listing.content.status == Status::Active).then(|| IndexedListing::of(listing));
        Self { id: listing.id, version: listing.version, entry }
    }

    /// Ids are never used again, so a deletion outranks every version.
    pub fn deleted(id: ListingId) -> Self {
        Self { id, version: 1 << 52, entry: None }
    }
}

impl IndexedListing {
    pub fn packed_card(&self) -> std::io::Result<Vec<u8>> {
        serde_json::from_str::<Card>(&self.card)?.pack()
    }

    fn of(listing: &Listing) -> Self {
        let content = &listing.content;
        let location = listing.public_location();
        let is_remote = content.remote_service == Some(true);
        let mut labels = vec![LIVE.to_owned()];
        for label in Label::ALL {
            labels.extend(label.values(listing).into_iter().map(|value| label_key(label, &label.normal_form(value))));
        }
        labels.extend(area_reached(location.zip(listing.reach_km()), is_remote));
        let mut entry = Self {
            card: serde_json::to_string(&Card::of(listing)).unwrap_or_default(),
            text: AnalysedText::of_listing(listing.kind, content),
            labels,
            facets: Facet::NAMES.into_iter().flat_map(|(_, facet)| facet_values(facet, listing)).collect(),
            property_values: Vec::new(),
            spec_numbers: Vec::new(),
            location,
            reach_km: listing.reach_km(),
            is_remote,
            price: content.price,
            rating: listing.rating,
            expires_at_micros: content.expires_at.map(|expiry| expiry.as_microsecond()),
            sort_keys: sort_keys(listing),
            quality: quality(listing),
        };
        entry.add_properties(listing);
        entry
    }

    /// Adds the properties that are no [`Facet`]. A listing counts once for values that are equal in normal form.
    fn add_properties(&mut self, listing: &Listing) {
        let others = [TextProperty::CategoryPath, TextProperty::Featured, TextProperty::Stars];
        let mut values = Vec::new();
        for property in Label::ALL.map(TextProperty::Label).into_iter().chain(others) {
            if matches!(ValueColumn::of(&property), ValueColumn::Shared(_)) {
                values.extend(property.values(listing).into_iter().map(|value| (property.clone(), value)));
            }
        }
        let mut numbers = BTreeSet::new();
        for value in listing.content.specifications.iter().flat_map(specifications::values) {
            numbers.extend(value.number.map(|number| number_term(&value.key, number)));
            values.push((TextProperty::Spec(value.key), value.text));
        }
        self.spec_numbers = Vec::from_iter(numbers);
        let mut seen = BTreeSet::new();
        for (property, value) in values {
            let label = label_term(&property, &property.normal_form(&value));
            if seen.insert(label.clone()) {
                self.property_values.push([ValueColumn::of(&property).prefix(), value.trim()].concat());
                self.labels.extend((!matches!(property, TextProperty::Label(_))).then_some(label));
            }
        }
    }
}

fn facet_values(facet: Facet, listing: &Listing) -> Vec<(Facet, String)> {
    let Some(label) = facet.label() else {
        let range = |price| (facet, price_ranges::stored_value(price, &listing.content.currency));
        return Vec::from_iter(listing.content.price.map(range));
    };
    let distinct: BTreeMap<_, _> =
        label.values(listing).into_iter().map(|value| (label.normal_form(value), value)).collect();
    distinct.into_values().map(|value| (facet, value.trim().to_owned())).collect()
}

fn sort_keys(listing: &Listing) -> [i64; 5] {
    // Greater than every price and rating, and exact as a double too.
    const LAST: i64 = 1 << 40;
    let created = listing.created_at.as_microsecond();
    let cents = listing.content.price.map(|price| price.cents() as i64);
    [
        -(created + (i64::from(listing.featured) << 52)),
        -created,
        cents.unwrap_or(LAST),
        cents.map_or(LAST, |cents| -cents),
        listing.rating.map_or(LAST, |rating| -(rating * 1e6).round() as i64),
    ]
}

fn quality(listing: &Listing) -> f32 {
    // A rating counts for more the more reviews it has. Three stars are neutral.
    let trust = listing.review_count as f32 / (listing.review_count as f32 + 2.0);
    let rating = listing.rating.map_or(0.0, |rating| (rating as f32 - 3.0) / 2.0 * trust);
    1.0 + FEATURED_LIFT * f32::from(listing.featured)
        + VERIFIED_LIFT * f32::from(listing.verified)
        + RATING_LIFT * rating
}

fn reach_cell(cell: u32) -> String {
    format!("reach:{cell}")
}

fn area_reached(circle: Option<(Point, f64)>, is_remote: bool) -> Vec<String> {
    let cells = match circle {
        _ if is_remote => None,
        Some((centre, km)) => REACH_GRID.cells(&Bounds::around(centre, km), MOST_REACH_CELLS),
        None => Some(Vec::new()),
    };
    cells.map_or_else(|| vec![REACHES_FAR.to_owned()], |cells| cells.into_iter().map(reach_cell).collect())
}

/// Every listing whose reach covers the point has one of these labels. The caller must still check the distance.
pub fn reach_labels(point: Point) -> [String; 2] {
    [reach_cell(REACH_GRID.cell(point)), REACHES_FAR.to_owned()]
}
