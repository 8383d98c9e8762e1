//! Tells, from a few bytes of each, whether a change to a listing could alter an answer.
//! It may say yes when the answer stands, but never no when the listing is or was among the matches.

use std::collections::BTreeMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nearby_domain::geo::{Bounds, Grid};
use nearby_domain::search::{Criteria, Facet, Label, Near, label_key};
use nearby_domain::{ListingId, Point, limits};
use nearby_text::{AnalysedText, Clause, Field};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Card, Matching, QueryPlan};

const BLOOM_BYTES: usize = 128;
/// More listings than this are summed up by place, and their words are not looked at.
const MOST_DETAILED: usize = 40;
const COARSE_GRID: Grid = Grid { degrees: 0.5 };
/// The diagonal of a cell at the equator, rounded up.
const COARSE_CELL_KM: f64 = 80.0;
const MOST_PLACES: usize = 300;
const MOST_IDS: usize = 1_000;

fn hash(text: &str) -> u32 {
    xxh3_64(text.as_bytes()) as u32
}

fn id_hash(id: ListingId) -> u32 {
    xxh3_64(&id.bits().to_le_bytes()) as u32
}

/// The byte and the bit in it, for each of a hash's two places in the filter.
fn bloom_bits(hash: u32) -> [(usize, u8); 2] {
    [hash, hash >> 16].map(|half| (half as usize / 8 % BLOOM_BYTES, 1 << (half % 8)))
}

/// One state of a listing, or several listings in one place.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Trace {
    location: Option<Point>,
    /// How far from `location` the listings may be.
    spread_km: f64,
    reach_km: Option<f64>,
    is_remote: bool,
    /// A Bloom filter of terms and labels; empty for "any".
    #[serde(serialize_with = "to_base64", deserialize_with = "from_base64")]
    bloom: Vec<u8>,
}

fn to_base64<S: serde::Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&STANDARD.encode(bytes))
}

fn from_base64<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    STANDARD.decode(String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

impl Trace {
    fn place_of(card: &Card, spread_km: f64) -> Self {
        let is_remote = card.remote_service.is_some();
        Self { location: card.location, spread_km, reach_km: card.reach_km, is_remote, bloom: Vec::new() }
    }

    fn detailed(card: Card) -> Self {
        let mut trace = Self { bloom: vec![0; BLOOM_BYTES], ..Self::place_of(&card, 0.0) };
        let labels = [(Label::Type, card.kind.name()), (Label::Category, &card.category)];
        let labels = labels.map(|(label, value)| hash(&label_key(label, &label.normal_form(value))));
        let text = card.analysed();
        let terms = AnalysedText::weighted(&text.terms).map(|(term, _)| hash(term));
        terms.chain(labels).flat_map(bloom_bits).for_each(|(byte, bit)| trace.bloom[byte] |= bit);
        trace
    }

    fn may_have(&self, hash: u32) -> bool {
        bloom_bits(hash).iter().all(|(byte, bit)| self.bloom.get(*byte).is_none_or(|byte| byte & bit != 0))
    }
}

/// What a batch of changes touched. `None` stands for everything.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Footprint {
    ids: Option<Vec<u32>>,
    traces: Option<Vec<Trace>>,
}

impl Footprint {
    pub fn everything() -> Self {
        Self::default()
    }

    /// `cards` are the listings as they were and as they are now.
    pub fn of(ids: &[ListingId], cards: Vec<Card>) -> Self {
        let ids = (ids.len() <= MOST_IDS).then(|| ids.iter().copied().map(id_hash).collect());
        if cards.len() <= MOST_DETAILED {
            return Self { ids, traces: Some(cards.into_iter().map(Trace::detailed).collect()) };
        }
        let mut places = BTreeMap::new();
        for card in &cards {
            let cell = card.location.map(|location| COARSE_GRID.cell(location));
            let place = places.entry(cell).or_insert_with(|| Trace::place_of(card, COARSE_CELL_KM));
            place.reach_km = place.reach_km.into_iter().chain(card.reach_km).reduce(f64::max);
            place.is_remote |= card.remote_service.is_some();
        }
        Self { ids, traces: (places.len() <= MOST_PLACES).then(|| places.into_values().collect()) }
    }

    pub fn touches(&self, interest: &Interest) -> bool {
        match interest {
            Interest::Listing(id) => self.ids.as_ref().is_none_or(|ids| ids.contains(&id_hash(*id))),
            Interest::Search { near, bbox, needs } => self.traces.as_ref().is_none_or(|traces| {
                let has_all = |trace: &Trace| needs.iter().all(|any| any.iter().any(|hash| trace.may_have(*hash)));
                traces.iter().any(|trace| has_all(trace) && is_within(trace, near.as_ref(), bbox.as_ref()))
            }),
        }
    }
}

fn is_within(trace: &Trace, near: Option<&Near>, bbox: Option<&Bounds>) -> bool {
    // A metre covers the rounding of the engines.
    let slack = trace.spread_km + 0.001;
    let widened = |near: &Near| Near { radius_km: (near.radius_km + slack).min(limits::DISTANCE_KM), ..*near };
    let overlaps = |bbox: &Bounds, at: Point| {
        let around = Bounds::around(at, slack);
        let shares_longitudes = |a: &Bounds, b: &Bounds| a.contains(Point { lat: a.south, lng: b.west });
        around.south <= bbox.north
            && bbox.south <= around.north
            && (shares_longitudes(bbox, &around) || shares_longitudes(&around, bbox))
    };
    near.is_none_or(|near| widened(near).admits(trace.location, trace.reach_km.map(|km| km + slack), trace.is_remote))
        && bbox.is_none_or(|bbox| trace.location.is_some_and(|at| overlaps(bbox, at)))
}

/// The listings that an answer depends on.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Interest {
    Listing(ListingId),
    Search {
        near: Option<Near>,
        bbox: Option<Bounds>,
        /// Such a listing has one term or label from each of these.
        needs: Vec<Vec<u32>>,
    },
}

impl Interest {
    pub(crate) fn in_criteria(criteria: &Criteria, facets: &[Facet]) -> Self {
        // A facet counts listings that its own filter leaves out.
        let traced = [Label::Type, Label::Category].into_iter();
        let traced = traced.filter(|label| facets.iter().all(|facet| facet.label() != Some(*label)));
        let hashes =
            |label| Some(criteria.labels.get(&label)?.iter().map(|value| hash(&label_key(label, value))).collect());
        Self::Search { near: criteria.near, bbox: criteria.bbox, needs: traced.filter_map(hashes).collect() }
    }

    /// Unless the reading of the words `is_settled`, any new word nearby could change it.
    pub(crate) fn in_search(plan: &QueryPlan<'_>, is_settled: bool) -> Self {
        let mut interest = Self::in_criteria(plan.criteria, plan.facets);
        if let (Self::Search { needs, .. }, true) = (&mut interest, is_settled) {
            let words = plan.text.words.iter().map(|word| term_hashes(&word.clause));
            match plan.matching {
                Matching::EveryWord => needs.extend(words.flatten()),
                Matching::AnyWord => needs.extend(words.collect::<Option<Vec<_>>>().map(|words| words.concat())),
            }
        }
        interest
    }
}

/// `None` if the clause can match without any of its terms.
fn term_hashes(clause: &Clause) -> Option<Vec<u32>> {
    let term_hash = |leaf: &Clause| match leaf {
        Clause::Term { field: Field::Terms, text, .. } => Some(hash(text)),
        _ => None,
    };
    clause.leaves().into_iter().map(term_hash).collect()
}
