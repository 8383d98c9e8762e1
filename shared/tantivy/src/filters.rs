//! The filters that are checked on columns: place, price, rating and expiry.

use nearby_domain::Point;
use nearby_domain::geo::{Bounds, EARTH_RADIUS_KM};
use nearby_domain::search::{Criteria, Near, Reach};
use nearby_index::{QueryPlan, reach_labels};
use tantivy::DocId;

use crate::schema::{SPHERE_RADIUS, cell_labels, on_sphere};
use crate::snapshot::Segment;

/// The square of the straight line, through the sphere, between points that are this far apart on it.
fn squared_chord(km: f64) -> f64 {
    let half_angle = (km / EARTH_RADIUS_KM / 2.0).min(std::f64::consts::FRAC_PI_2);
    // Rounding to whole coordinates may have moved each end by one.
    (2.0 * SPHERE_RADIUS * half_angle.sin() + 2.0).powi(2)
}

/// Close to the distance for places near each other.
pub fn chord_km(squared_chord: f64) -> f64 {
    squared_chord.sqrt() * (EARTH_RADIUS_KM / SPHERE_RADIUS)
}

/// The square of the straight line from the point to each document's place.
pub fn squared_chord_from(point: Point, segment: &Segment) -> impl Fn(DocId) -> f64 {
    let (origin, places) = (on_sphere(point), &segment.unpacked.places[..]);
    move |doc| {
        let [x, y, z] = places[doc as usize];
        let (x, y, z) = (f64::from(x) - origin[0], f64::from(y) - origin[1], f64::from(z) - origin[2]);
        x * x + y * y + z * z
    }
}

/// Sets of labels, each of which covers every listing in the searched area.
pub fn area_labels(criteria: &Criteria) -> Vec<Vec<String>> {
    let around = |near: &Near| {
        let cells = || cell_labels(&Bounds::around(near.centre, near.radius_km));
        match near.reach {
            None => cells(),
            Some(Reach::Include) => Some([cells()?, reach_labels(near.centre).into()].concat()),
            Some(Reach::Only) => Some(reach_labels(near.centre).into()),
        }
    };
    criteria.near.as_ref().and_then(around).into_iter().chain(criteria.bbox.as_ref().and_then(cell_labels)).collect()
}

/// `retain` without a branch, which would be guessed wrong half of the time.
fn keep(docs: &mut Vec<DocId>, is_kept: impl Fn(DocId) -> bool) {
    let mut kept = 0;
    for at in 0..docs.len() {
        let doc = docs[at];
        docs[kept] = doc;
        kept += usize::from(is_kept(doc));
    }
    docs.truncate(kept);
}

pub fn apply(segment: &Segment, plan: &QueryPlan<'_>, docs: &mut Vec<DocId>) {
    let criteria = plan.criteria;
    if segment.reader.has_deletes() {
        docs.retain(|doc| segment.is_alive(*doc));
    }
    if let Some(near) = &criteria.near {
        keep_near(segment, near, docs);
    }
    if let Some(bbox) = &criteria.bbox {
        let location = |doc| Some(Point { lat: segment.lat.first(doc)?, lng: segment.lng.first(doc)? });
        docs.retain(|doc| location(*doc).is_some_and(|location| bbox.contains(location)));
    }
    if criteria.price_min.is_some() || criteria.price_max.is_some() {
        let least = criteria.price_min.map_or(0, |price| price.cents() as i64);
        let most = criteria.price_max.map_or(i64::MAX, |price| price.cents() as i64);
        keep(docs, |doc| (least..=most).contains(&segment.unpacked.prices[doc as usize]));
    }
    if let Some(least) = criteria.rating_min {
        docs.retain(|doc| segment.rating.first(*doc).is_some_and(|rating| rating >= least));
    }
    let now = plan.now.as_microsecond();
    if segment.expires.values.num_vals() > 0 && segment.expires.min_value() <= now {
        docs.retain(|doc| !segment.has_expired(*doc, now));
    }
}

fn keep_near(segment: &Segment, near: &Near, docs: &mut Vec<DocId>) {
    let (chord, radius) = (squared_chord_from(near.centre, segment), squared_chord(near.radius_km));
    let comes = |doc| segment.reach_km.first(doc).is_some_and(|km| km == f64::MAX || chord(doc) <= squared_chord(km));
    match near.reach {
        None => keep(docs, |doc| chord(doc) <= radius),
        Some(Reach::Include) => keep(docs, |doc| chord(doc) <= radius || comes(doc)),
        Some(Reach::Only) => keep(docs, comes),
    }
}
