//! Which shard holds a listing. Listings of one region share a shard, so a search with a place visits few shards.

use nearby_domain::geo::{Bounds, Grid};
use nearby_domain::search::Criteria;
use nearby_index::Document;

/// A circle of 25 km touches 1.4 of these cells on average. Smaller ones would fill the shards more evenly.
/// A change needs a new layout of the index.
const REGIONS: Grid = Grid { degrees: 3.0 };
/// A search that touches more regions visits every shard.
const MOST_REGIONS: usize = 32;
/// More than OpenSearch's rounding of a point, in degrees.
const MARGIN: f64 = 1e-6;

/// The document's routing value. Those without a place are spread by their ids.
pub fn of_document(document: &Document) -> String {
    let location = document.entry.as_ref().and_then(|entry| entry.location);
    location.map_or_else(|| document.id.to_string(), |point| REGIONS.cell(point).to_string())
}

/// The routing values of all that can match. None stands for every shard.
pub fn of_search(criteria: &Criteria) -> Vec<String> {
    // A seller's reach may cover the point from any region.
    let circle = criteria.near.filter(|near| near.reach.is_none());
    let around = circle.map(|near| Bounds::around(near.centre, near.radius_km));
    let cells =
        around.into_iter().chain(criteria.bbox).filter_map(|bounds| REGIONS.cells(&widened(bounds), MOST_REGIONS));
    cells.min_by_key(Vec::len).into_iter().flatten().map(|cell| cell.to_string()).collect()
}

fn widened(bounds: Bounds) -> Bounds {
    // A box that goes nearly all the way round must not turn into a narrow one.
    let margin =
        if (0.0..1.0).contains(&(bounds.west - bounds.east)) && bounds.west != bounds.east { 0.0 } else { MARGIN };
    Bounds {
        west: (bounds.west - margin).max(-180.0),
        south: (bounds.south - MARGIN).max(-90.0),
        east: (bounds.east + margin).min(180.0),
        north: (bounds.north + MARGIN).min(90.0),
    }
}
