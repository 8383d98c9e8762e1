//! Points, distances and boxes on the globe.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Problem;

/// The mean radius, as Lucene has it, so that both engines draw the same circle.
pub const EARTH_RADIUS_KM: f64 = 6371.0087714;
pub const LATITUDES: RangeInclusive<f64> = -90.0..=90.0;
pub const LONGITUDES: RangeInclusive<f64> = -180.0..=180.0;
const KM_PER_DEGREE: f64 = EARTH_RADIUS_KM * std::f64::consts::PI / 180.0;
const APPROXIMATE_GRID_KM: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Point {
    #[schema(minimum = -90, maximum = 90)]
    pub lat: f64,
    #[schema(minimum = -180, maximum = 180)]
    pub lng: f64,
}

impl Point {
    /// The point of a query's `lat` and `lng`, which go together.
    pub fn from_parameters(lat: Option<f64>, lng: Option<f64>) -> Result<Option<Self>, Problem> {
        match (lat, lng) {
            (Some(lat), Some(lng)) => Ok(Some(Self { lat, lng })),
            (Some(_), None) => Err(Problem::invalid("lng", "must be given with `lat`")),
            (None, Some(_)) => Err(Problem::invalid("lat", "must be given with `lng`")),
            (None, None) => Ok(None),
        }
    }

    pub fn distance_km(self, other: Self) -> f64 {
        let half_sine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let across = self.lat.to_radians().cos() * other.lat.to_radians().cos() * half_sine(other.lng - self.lng);
        2.0 * EARTH_RADIUS_KM * (half_sine(other.lat - self.lat) + across).sqrt().min(1.0).asin()
    }

    /// The middle of the grid cell of about 500 m that holds the point.
    pub fn snapped(self) -> Self {
        let lat_step = APPROXIMATE_GRID_KM / KM_PER_DEGREE;
        let lat = middle_of_cell(self.lat, 90.0, lat_step);
        // The cell's width comes from the snapped latitude, so that the longitude does not reveal the true one.
        let lng = middle_of_cell(self.lng, 180.0, lat_step / lat.to_radians().cos());
        Self { lat, lng }
    }
}

fn middle_of_cell(value: f64, extent: f64, step: f64) -> f64 {
    let cells = (2.0 * extent / step).round().max(1.0);
    let step = 2.0 * extent / cells;
    let cell = ((value + extent) / step).floor().min(cells - 1.0);
    (((cell + 0.5) * step - extent) * 1e5).round() / 1e5
}

/// A box whose `west` is greater than its `east` crosses the antimeridian.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Bounds {
    /// A box that holds the whole circle.
    pub fn around(centre: Point, radius_km: f64) -> Self {
        let reach = radius_km / KM_PER_DEGREE + 1e-6;
        let south = centre.lat - reach;
        let north = centre.lat + reach;
        if south <= -90.0 || north >= 90.0 {
            return Self { west: -180.0, south: south.max(-90.0), east: 180.0, north: north.min(90.0) };
        }
        let width = (reach.to_radians().sin() / centre.lat.to_radians().cos()).min(1.0).asin().to_degrees();
        let wrapped = |lng: f64| (lng + 540.0) % 360.0 - 180.0;
        Self { west: wrapped(centre.lng - width), south, east: wrapped(centre.lng + width), north }
    }

    pub fn contains(&self, point: Point) -> bool {
        let past_west = point.lng >= self.west;
        let before_east = point.lng <= self.east;
        let between = if self.west <= self.east { past_west && before_east } else { past_west || before_east };
        between && (self.south..=self.north).contains(&point.lat)
    }
}

/// A grid of square cells, `degrees` on a side, which must divide 180.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub degrees: f64,
}

impl Grid {
    fn columns(self) -> u32 {
        (360.0 / self.degrees).round() as u32
    }

    fn row_and_column(self, lat: f64, lng: f64) -> (u32, u32) {
        let along = |value: f64, cells: u32| ((value / self.degrees) as u32).min(cells - 1);
        (along(lat + 90.0, self.columns() / 2), along(lng + 180.0, self.columns()))
    }

    pub fn cell(self, point: Point) -> u32 {
        let (row, column) = self.row_and_column(point.lat, point.lng);
        row * self.columns() + column
    }

    /// The cells that the box touches, unless there are more than `most`.
    pub fn cells(self, bounds: &Bounds, most: usize) -> Option<Vec<u32>> {
        let columns = self.columns();
        let (south, west) = self.row_and_column(bounds.south, bounds.west);
        let (north, east) = self.row_and_column(bounds.north, bounds.east);
        let wrap = if bounds.west > bounds.east { columns } else { 0 };
        let width = (east + wrap - west + 1).min(columns);
        let row_cells = |row: u32| (west..west + width).map(move |column| row * columns + column % columns);
        ((north - south + 1) as usize * width as usize <= most).then(|| (south..=north).flat_map(row_cells).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn berlin_is_878_km_from_paris() {
        let km = Point { lat: 52.52, lng: 13.405 }.distance_km(Point { lat: 48.8566, lng: 2.3522 });
        assert!((km - 877.5).abs() < 1.0, "{km}");
    }

    #[test]
    fn snapping_moves_a_little_and_hides_the_rest() {
        for (lat, lng) in [(52.52, 13.405), (-16.8, 180.0), (89.999, -3.0), (0.0, 0.0), (-90.0, -180.0)] {
            let point = Point { lat, lng };
            let snapped = point.snapped();
            assert!(point.distance_km(snapped) < 0.5, "{point:?} became {snapped:?}");
            assert_eq!(Point { lat: snapped.lat + 0.001, lng: snapped.lng - 0.001 }.snapped(), snapped);
        }
    }

    #[test]
    fn cells_wrap_around_the_antimeridian() {
        let grid = Grid { degrees: 1.0 };
        let cells = grid.cells(&Bounds::around(Point { lat: -16.5, lng: 179.9 }, 30.0), 10).unwrap();
        assert_eq!(cells, [179.95, -179.95].map(|lng| grid.cell(Point { lat: -16.5, lng })));
        assert_eq!(grid.cells(&Bounds::around(Point { lat: 0.0, lng: 0.0 }, 3000.0), 10), None);
    }
}
