//! Circles, boxes and nearness in OpenSearch's query language.

use nearby_domain::Point;
use nearby_domain::geo::Bounds;
use nearby_domain::search::{Near, Reach};
use nearby_index::{NEARNESS_LIFT, nearness_range_km, reach_labels};
use serde_json::{Value, json};

use crate::mapping::{Layout, any_label};

/// A Painless script: whether the seller's reach covers the point. A reach below zero marks a remote service.
const REACH_SCRIPT: &str = "double reach = doc['reach_m'].size() == 0 ? Double.NaN : doc['reach_m'].value; \
    return reach < 0 || (doc['location'].size() > 0 && doc['location'].arcDistance(params.lat, params.lon) <= reach + 0.02)";
const RADIUS_SCRIPT: &str =
    "doc['location'].size() > 0 && doc['location'].arcDistance(params.lat, params.lon) <= params.radius_m";
const LARGEST_SCRIPTED_RADIUS_KM: f64 = 50.0;

pub fn geo(point: Point) -> Value {
    json!({"lat": point.lat, "lon": point.lng})
}

pub fn nearness(near: &Near) -> Value {
    let decay =
        json!({"origin": geo(near.centre), "scale": format!("{}km", nearness_range_km(near) / 2.0), "decay": 0.5});
    let mut function = json!({"linear": {"location": decay}, "weight": NEARNESS_LIFT});
    if near.reach.is_some() {
        // Without this, a listing that has no location would get the full boost.
        function["filter"] = json!({"exists": {"field": "location"}});
    }
    function
}

pub fn in_box(bbox: &Bounds, layout: Layout) -> Value {
    // OpenSearch rounds stored points down by up to a centimetre, and refuses a box with no height or width.
    const EDGE: f64 = 1e-7;
    let west = (bbox.west - EDGE).max(-180.0);
    let south = (bbox.south - EDGE).max(-90.0);
    let east = (bbox.east + EDGE).min(180.0);
    let north = (bbox.north + EDGE).min(90.0);
    json!({"geo_bounding_box": {layout.indexed_location(): {"left": west, "bottom": south, "right": east, "top": north}}})
}

pub fn near(near: &Near, layout: Layout, has_words: bool) -> Value {
    let within = within(near, layout, has_words);
    let Some(reach) = near.reach else { return within };
    let exactly = json!({"script": {"script": {"source": REACH_SCRIPT, "params": geo(near.centre)}}});
    let reaches = json!({"bool": {"filter": [any_label(reach_labels(near.centre)), exactly]}});
    match reach {
        Reach::Include => json!({"bool": {"should": [within, reaches]}}),
        Reach::Only => reaches,
    }
}

/// `geo_distance` first lays a grid over its circle. That takes longer than measuring the distance of the few listings
/// in a small box that also have the query's words.
fn within(near: &Near, layout: Layout, has_words: bool) -> Value {
    if !has_words || near.radius_km > LARGEST_SCRIPTED_RADIUS_KM {
        let distance = format!("{}km", near.radius_km);
        return json!({"geo_distance": {"distance": distance, layout.indexed_location(): geo(near.centre)}});
    }
    let params = json!({"lat": near.centre.lat, "lon": near.centre.lng, "radius_m": near.radius_km * 1000.0});
    let exactly = json!({"script": {"script": {"source": RADIUS_SCRIPT, "params": params}}});
    json!({"bool": {"filter": [in_box(&Bounds::around(near.centre, near.radius_km), layout), exactly]}})
}
