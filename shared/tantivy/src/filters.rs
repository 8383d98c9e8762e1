//! The filters that are checked on columns: place, price, rating and expiry.

use nearby_domain::search::{Near, Reach};
use nearby_index::QueryPlan;
use tantivy::DocId;

use crate::snapshot::Segment;
use crate::sphere::{Circle, squared_chord, squared_chord_of_km};

/// `retain` without a branch, which the processor would mispredict half of the time.
fn keep(docs: &mut Vec<DocId>, is_kept: impl Fn(DocId) -> bool) {
    let mut kept = 0;
    for at in 0..docs.len() {
        let doc = docs[at];
        docs[kept] = doc;
        kept += usize::from(is_kept(doc));
    }
    docs.truncate(kept);
}

/// Applies every column filter except [`keep_near`].
pub fn apply(segment: &Segment, plan: &QueryPlan<'_>, docs: &mut Vec<DocId>) {
    let criteria = plan.criteria;
    if segment.reader.has_deletes() {
        docs.retain(|doc| segment.is_alive(*doc));
    }
    if let Some(bbox) = &criteria.bbox {
        docs.retain(|doc| segment.location(*doc).is_some_and(|location| bbox.contains(location)));
    }
    if criteria.price_min.is_some() || criteria.price_max.is_some() {
        let least = criteria.price_min.map_or(0, |price| price.cents() as i64);
        let most = criteria.price_max.map_or(i64::MAX, |price| price.cents() as i64);
        keep(docs, |doc| (least..=most).contains(&segment.arrays.prices[doc as usize]));
    }
    if let Some(least) = criteria.rating_min {
        docs.retain(|doc| segment.rating.first(*doc).is_some_and(|rating| rating >= least));
    }
    let now = plan.now.as_microsecond();
    if segment.expires.values.num_vals() > 0 && segment.expires.min_value() <= now {
        docs.retain(|doc| !segment.has_expired(*doc, now));
    }
}

pub fn keep_near(segment: &Segment, near: &Near, docs: &mut Vec<DocId>) {
    let circle = Circle::new(near.centre, near.radius_km);
    let places = &segment.arrays.places[..];
    let is_within = |doc: DocId| circle.holds(places[doc as usize]);
    let reaches = |doc: DocId, km: f64| squared_chord(circle.centre, places[doc as usize]) <= squared_chord_of_km(km);
    let comes = |doc| segment.reach_km.first(doc).is_some_and(|km| km == f64::MAX || reaches(doc, km));
    match near.reach {
        None => keep(docs, is_within),
        Some(Reach::Include) => keep(docs, |doc| is_within(doc) || comes(doc)),
        Some(Reach::Only) => keep(docs, comes),
    }
}
