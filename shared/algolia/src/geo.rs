//! `aroundLatLng`, `aroundRadius` and `insideBoundingBox`.

use nearby_domain::fields::Read;
use nearby_domain::geo::{Bounds, LATITUDES, LONGITUDES};
use nearby_domain::limits::DISTANCE_KM;
use nearby_domain::search::Near;
use nearby_domain::{Point, Problem};
use serde_json::Value;

use crate::parameters::{Parameters, wrong};

/// Without a radius, the circle covers the globe.
pub(crate) fn read_circle(parameters: &mut Parameters) -> Read<Near> {
    let centre = parameters.parsed("aroundLatLng", "a latitude and a longitude, such as \"52.52, 13.4\"", point)?;
    let radius_km = parameters.parsed("aroundRadius", "at least 1 metre, or all", |text| match text {
        "all" => Some(DISTANCE_KM),
        _ => text.parse().ok().filter(|metres: &f64| *metres >= 1.0).map(|metres| DISTANCE_KM.min(metres / 1e3)),
    })?;
    Ok(centre.map(|centre| Near { centre, radius_km: radius_km.unwrap_or(DISTANCE_KM), reach: None }))
}

fn point(text: &str) -> Option<Point> {
    let [lat, lng] = numbers_in(text)?.try_into().ok()?;
    (LATITUDES.contains(&lat) && LONGITUDES.contains(&lng)).then_some(Point { lat, lng })
}

fn numbers_in(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|number| number.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

/// A listing must lie in one of them, if there are any.
pub(crate) fn read_boxes(parameters: &mut Parameters) -> Result<Vec<Bounds>, Problem> {
    const NAME: &str = "insideBoundingBox";
    let Some(value) = parameters.structured(NAME)?.filter(|value| value != "") else { return Ok(Vec::new()) };
    let boxes = flattened(&value).and_then(|numbers| numbers.chunks(4).map(between_corners).collect());
    boxes.ok_or_else(|| wrong(NAME, "the latitude and longitude of two opposite corners for each box", &value))
}

fn flattened(value: &Value) -> Option<Vec<f64>> {
    match value {
        Value::Array(items) => Some(items.iter().map(flattened).collect::<Option<Vec<_>>>()?.concat()),
        Value::String(text) => numbers_in(text),
        _ => Some(vec![value.as_f64()?]),
    }
}

/// Maps that wrap around give longitudes past 180°. Such a box crosses the antimeridian.
fn between_corners(corners: &[f64]) -> Option<Bounds> {
    let &[lat, lng, other_lat, other_lng] = corners else { return None };
    let wrapped = |lng: f64| if LONGITUDES.contains(&lng) { lng } else { (lng + 180.0).rem_euclid(360.0) - 180.0 };
    let (west, east) = match (lng - other_lng).abs() < 360.0 {
        true => (wrapped(lng.min(other_lng)), wrapped(lng.max(other_lng))),
        false => (-180.0, 180.0),
    };
    let bounds = Bounds { west, south: lat.min(other_lat), east, north: lat.max(other_lat) };
    (LATITUDES.contains(&lat) && LATITUDES.contains(&other_lat)).then_some(bounds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_is_the_same_from_any_two_corners_and_may_wrap() {
        let bounds = |west, east| Some(Bounds { west, south: 1.0, east, north: 2.0 });
        for corners in [[1.0, 3.0, 2.0, 4.0], [2.0, 4.0, 1.0, 3.0], [1.0, 4.0, 2.0, 3.0], [1.0, 363.0, 2.0, 364.0]] {
            assert_eq!(between_corners(&corners), bounds(3.0, 4.0), "{corners:?}");
        }
        assert_eq!(between_corners(&[2.0, 190.0, 1.0, 170.0]), bounds(170.0, -170.0));
        assert_eq!(between_corners(&[2.0, 300.0, 1.0, -200.0]), bounds(-180.0, 180.0));
        assert_eq!(between_corners(&[91.0, 0.0, 1.0, 1.0]), None);
        assert_eq!(between_corners(&[1.0, 0.0, 1.0]), None);
    }
}
