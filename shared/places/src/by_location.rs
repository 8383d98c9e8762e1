//! Finds towns by location.
//!
//! GeoNames has a town's middle but no outline, and the nearest middle is often a suburb's. So a town counts as a disc
//! with room for its people.

use std::cmp::Reverse;
use std::f64::consts::PI;

use nearby_domain::Point;
use nearby_domain::geo::Bounds;
use nearby_domain::limits::DISTANCE_KM;

use crate::Place;
use crate::layout::{CITY, CITY_POPULATION, DISTRICT, STEPS_PER_DEGREE, TOWN, TownRecord, band_of};
use crate::table::{self, TOWNS};

const PEOPLE_PER_SQUARE_KM: f64 = 5_000.0;
const LARGEST_RADIUS_KM: f64 = 25.0;
/// Further from the edge of every town, a point has none.
const TOWN_WITHIN_KM: f64 = 50.0;

/// The town that the point is in or near; never a district.
pub fn town_at(point: Point) -> Option<Place> {
    [3.0, 12.0, TOWN_WITHIN_KM].into_iter().find_map(|km| nearest_within(point, km))
}

/// As [`town_at`], however far the town is.
pub fn nearest(point: Point) -> Option<Place> {
    town_at(point).or_else(|| [500.0, DISTANCE_KM].into_iter().find_map(|km| nearest_within(point, km)))
}

/// The largest towns and districts in the box, largest first.
pub fn largest_in(bounds: Bounds, limit: usize) -> Vec<Place> {
    let mut towns = Vec::new();
    for class in [CITY, TOWN, DISTRICT] {
        // A map with that many cities has no room for anything smaller.
        if class == TOWN && towns.len() >= limit {
            break;
        }
        towns.extend(towns_in(class, bounds));
    }
    let order = |town: &TownRecord| (Reverse(town.prominence()), town.id);
    if towns.len() > limit {
        towns.select_nth_unstable_by_key(limit, order);
        towns.truncate(limit);
    }
    towns.sort_unstable_by_key(order);
    towns.into_iter().map(Place::of).collect()
}

fn nearest_within(point: Point, km: f64) -> Option<Place> {
    let around = |class, radius_km| towns_in(class, Bounds::around(point, km + radius_km));
    let towns = around(CITY, LARGEST_RADIUS_KM).chain(around(TOWN, radius_km(CITY_POPULATION)));
    let (remoteness, town) = towns.map(|town| (remoteness(town, point), town)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (remoteness <= km).then(|| Place::of(town))
}

/// Outside the town's disc, the kilometres to its edge. Inside, it falls from 0 at the edge to -1 in the middle.
pub(crate) fn remoteness(town: TownRecord, point: Point) -> f64 {
    let radius = radius_km(town.population);
    let from_edge = town.location().distance_km(point) - radius;
    if from_edge < 0.0 { from_edge / radius } else { from_edge }
}

fn radius_km(population: u32) -> f64 {
    (f64::from(population.max(1)) / PEOPLE_PER_SQUARE_KM / PI).sqrt().min(LARGEST_RADIUS_KM)
}

fn towns_in(class: u32, bounds: Bounds) -> impl Iterator<Item = TownRecord> {
    let steps = |degrees: f64| (degrees * STEPS_PER_DEGREE).round() as i32;
    let [west, south, east, north] = [bounds.west, bounds.south, bounds.east, bounds.north].map(steps);
    let spans =
        if west <= east { [Some((west, east)), None] } else { [Some((west, i32::MAX)), Some((i32::MIN, east))] };
    let runs = (band_of(south)..=band_of(north))
        .flat_map(move |band| spans.into_iter().flatten().map(move |(west, east)| run(class, band, west, east)));
    runs.flatten().filter(move |town| (south..=north).contains(&town.lat))
}

fn run(class: u32, band: i32, west: i32, east: i32) -> impl Iterator<Item = TownRecord> {
    let first = TOWNS.partition_point(|record| table::town(record).position() < (class, band, west));
    TOWNS[first..].iter().map(table::town).take_while(move |town| town.position() <= (class, band, east))
}
