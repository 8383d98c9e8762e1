//! A place as a point on a sphere, so that comparing distances takes no trigonometry.

use nearby_domain::Point;
use nearby_domain::geo::{Bounds, EARTH_RADIUS_KM};

const RADIUS: f64 = (1 << 30) as f64;

pub type Place = [i32; 3];

/// Stands for a listing without a place. It is outside every circle.
pub const NOWHERE: Place = [i32::MAX; 3];

pub fn place_of(point: Point) -> Place {
    let lat = point.lat.to_radians();
    let lng = point.lng.to_radians();
    [lat.cos() * lng.cos(), lat.cos() * lng.sin(), lat.sin()].map(|axis| (axis * RADIUS).round() as i32)
}

/// The square of the straight line, through the sphere, between the two.
#[inline]
pub fn squared_chord(a: Place, b: Place) -> f64 {
    let apart = |axis: usize| f64::from(a[axis]) - f64::from(b[axis]);
    apart(0) * apart(0) + apart(1) * apart(1) + apart(2) * apart(2)
}

/// The [`squared_chord`] of places that are this far apart on the sphere.
pub fn squared_chord_of_km(km: f64) -> f64 {
    let half_angle = (km / EARTH_RADIUS_KM / 2.0).min(std::f64::consts::FRAC_PI_2);
    // Rounding to whole coordinates may have moved each end by one.
    (2.0 * RADIUS * half_angle.sin() + 2.0).powi(2)
}

/// Close to the distance for places near each other.
pub fn chord_km(squared_chord: f64) -> f64 {
    squared_chord.sqrt() * (EARTH_RADIUS_KM / RADIUS)
}

#[derive(Clone, Copy, Debug)]
pub struct Circle {
    pub centre: Place,
    pub squared_chord: f64,
}

impl Circle {
    pub fn new(centre: Point, radius_km: f64) -> Self {
        Self { centre: place_of(centre), squared_chord: squared_chord_of_km(radius_km) }
    }

    /// A circle that holds the box, or `None` if the box is wider than 90 degrees.
    pub fn around(bounds: &Bounds) -> Option<Self> {
        let Bounds { west, south, east, north } = *bounds;
        let width = if west <= east { east - west } else { east - west + 360.0 };
        let centre = Point { lat: (south + north) / 2.0, lng: west + width / 2.0 };
        // In a box of up to this width, nothing is further from the centre than a corner.
        let corner_km = |lat: f64| centre.distance_km(Point { lat, lng: west });
        (width <= 90.0).then(|| Self::new(centre, corner_km(south).max(corner_km(north)) + 0.001))
    }

    #[inline]
    pub fn holds(&self, place: Place) -> bool {
        squared_chord(self.centre, place) <= self.squared_chord
    }
}
