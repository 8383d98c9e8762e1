//! A compact summary of changed listings: their ids, places and terms. The cache uses it to tell
//! whether a change could alter an answer. There are false positives, but no false negatives.

use std::collections::BTreeMap;

use nearby_domain::geo::{Bounds, Grid};
use nearby_domain::search::Near;
use nearby_domain::{ListingId, Point, limits};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::card::Card;
use crate::interest::Interest;
use crate::term_filter::TermFilter;

/// A change of more cards than this is summarised by grid cell, without terms.
const MOST_DETAILED: usize = 40;
/// Once a summary's term filters reach this size, further listings get none and match every word.
const MOST_FILTER_BYTES: usize = 8 * 1024;
const COARSE_GRID: Grid = Grid { degrees: 0.5 };
/// The diagonal of a cell at the equator, rounded up.
const COARSE_CELL_KM: f64 = 80.0;
const MOST_PLACES: usize = 300;
const MOST_IDS: usize = 1_000;

fn id_hash(id: ListingId) -> u32 {
    xxh3_64(&id.bits().to_le_bytes()) as u32
}

/// One state of a listing, or several listings in one place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct ChangedPlace {
    location: Option<Point>,
    /// How far from `location` the listings may be.
    spread_km: f64,
    reach_km: Option<f64>,
    is_remote: bool,
    /// `None` matches every word.
    filter: Option<TermFilter>,
}

impl ChangedPlace {
    fn place_of(card: &Card, spread_km: f64) -> Self {
        let is_remote = card.remote_service.is_some();
        Self { location: card.location, spread_km, reach_km: card.reach_km, is_remote, filter: None }
    }

    /// Equal states are kept once, as when an edit changed neither a listing's words nor its place.
    fn detailed(cards: Vec<Card>) -> Vec<Self> {
        let mut places = Vec::new();
        let mut bytes = 0;
        for card in cards {
            let without_words = Self::place_of(&card, 0.0);
            let filter = TermFilter::of(card);
            let size = filter.bytes();
            let place = Self { filter: Some(filter), ..without_words };
            if !places.contains(&place) {
                bytes += size;
                places.push(if bytes <= MOST_FILTER_BYTES { place } else { Self { filter: None, ..place } });
            }
        }
        places
    }
}

/// What a batch of changes touched. `None` stands for everything.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ChangeSummary {
    ids: Option<Vec<u32>>,
    places: Option<Vec<ChangedPlace>>,
}

impl ChangeSummary {
    pub fn everything() -> Self {
        Self::default()
    }

    /// `cards` are the listings as they were and as they are now.
    pub fn of(ids: &[ListingId], cards: Vec<Card>) -> Self {
        let ids = (ids.len() <= MOST_IDS).then(|| ids.iter().copied().map(id_hash).collect());
        if cards.len() <= MOST_DETAILED {
            return Self { ids, places: Some(ChangedPlace::detailed(cards)) };
        }
        let mut places = BTreeMap::new();
        for card in &cards {
            let cell = card.location.map(|location| COARSE_GRID.cell(location));
            let place = places.entry(cell).or_insert_with(|| ChangedPlace::place_of(card, COARSE_CELL_KM));
            place.reach_km = place.reach_km.into_iter().chain(card.reach_km).reduce(f64::max);
            place.is_remote |= card.remote_service.is_some();
        }
        Self { ids, places: (places.len() <= MOST_PLACES).then(|| places.into_values().collect()) }
    }

    /// A smaller summary that touches at least as much. It gives up the words first, and ends as [`Self::everything`].
    pub fn coarser(&self) -> Self {
        let places = self.places.as_deref().unwrap_or_default();
        if places.iter().any(|place| place.filter.is_some()) {
            let without_words = places.iter().map(|place| ChangedPlace { filter: None, ..place.clone() });
            return Self { ids: self.ids.clone(), places: Some(without_words.collect()) };
        }
        // A place takes about as much room as four ids.
        match &self.ids {
            Some(ids) if ids.len() >= 4 * places.len() => Self { ids: None, places: self.places.clone() },
            ids => Self { ids: ids.clone(), places: None },
        }
    }

    pub fn touches(&self, interest: &Interest) -> bool {
        match interest {
            Interest::Listing(id) => self.ids.as_ref().is_none_or(|ids| ids.contains(&id_hash(*id))),
            Interest::Search { near, bbox, needs, .. } => self.places.as_ref().is_none_or(|places| {
                let has_all =
                    |filter: &TermFilter| needs.iter().all(|any| any.iter().any(|probe| filter.may_match(probe)));
                let mut nearby = places.iter().filter(|place| is_within(place, near.as_ref(), bbox.as_ref()));
                nearby.any(|place| place.filter.as_ref().is_none_or(has_all))
            }),
        }
    }
}

fn is_within(place: &ChangedPlace, near: Option<&Near>, bbox: Option<&Bounds>) -> bool {
    // A metre covers the rounding of the engines.
    let slack = place.spread_km + 0.001;
    let widened = |near: &Near| Near { radius_km: (near.radius_km + slack).min(limits::DISTANCE_KM), ..*near };
    let overlaps = |bbox: &Bounds, at: Point| {
        let around = Bounds::around(at, slack);
        let shares_longitudes = |a: &Bounds, b: &Bounds| a.contains(Point { lat: a.south, lng: b.west });
        around.south <= bbox.north
            && bbox.south <= around.north
            && (shares_longitudes(bbox, &around) || shares_longitudes(&around, bbox))
    };
    near.is_none_or(|near| widened(near).admits(place.location, place.reach_km.map(|km| km + slack), place.is_remote))
        && bbox.is_none_or(|bbox| place.location.is_some_and(|at| overlaps(bbox, at)))
}
