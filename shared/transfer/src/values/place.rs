//! Coordinates and points.

use serde_json::{Map, Value};

use super::Cause;
use super::number::Number;
use super::text::folded;
use crate::read::cell_text;

const NOT_A_POINT: Cause = "is not a point such as 52.52, 13.40";
const NOT_A_COORDINATE: Cause = "is not a coordinate such as 52.52, 52,52 or 52°31'12\"N";

/// The letters for the positive and the negative half of an axis. `o` is the German east.
pub type Axis = (&'static [char], char);
pub const LATITUDE: Axis = (&['n'], 's');
pub const LONGITUDE: Axis = (&['e', 'o'], 'w');

#[derive(Debug, PartialEq)]
pub struct Place {
    pub lat: f64,
    pub lng: f64,
    /// Whether it is the middle of a line or an area.
    pub is_middle: bool,
}

pub fn coordinate(cell: &Value, (positive, negative): Axis) -> Result<f64, Cause> {
    if let Some(degrees) = cell.as_f64() {
        return Ok(degrees);
    }
    let text = folded(&cell_text(cell));
    let bare = text.trim_matches(|mark| positive.contains(&mark) || mark == negative);
    let parts = bare.split(['°', '\'', '′', '"', '’', '”']).map(str::trim).filter(|part| !part.is_empty());
    let parts = parts.map(|part| Number::parse(part).map(Number::small_value).map_err(|_| NOT_A_COORDINATE));
    let (degrees, rest) = match *parts.collect::<Result<Vec<f64>, Cause>>()? {
        [degrees] => (degrees, 0.0),
        [degrees, minutes] => (degrees, minutes / 60.0),
        [degrees, minutes, seconds] => (degrees, minutes / 60.0 + seconds / 3600.0),
        _ => return Err(NOT_A_COORDINATE),
    };
    let is_negative = degrees.is_sign_negative() || text.contains(negative);
    Ok((degrees.abs() + rest) * if is_negative { -1.0 } else { 1.0 })
}

/// Reads `lat, lng`, WKT's `POINT (lng lat)`, an object with named coordinates, or a GeoJSON geometry.
pub fn point(cell: &Value) -> Result<Place, Cause> {
    match cell {
        Value::Object(object) => from_object(object),
        Value::String(text) if text.trim_start().starts_with('{') => {
            from_object(&serde_json::from_str(text).map_err(|_| NOT_A_POINT)?)
        }
        Value::String(text) => from_text(&folded(text)),
        Value::Array(_) => {
            Err("could be [lat, lng] or [lng, lat]; map each, as in --map location.0=lng --map location.1=lat")
        }
        _ => Err(NOT_A_POINT),
    }
}

fn from_pair(lat: &Value, lng: &Value) -> Result<Place, Cause> {
    Ok(Place { lat: coordinate(lat, LATITUDE)?, lng: coordinate(lng, LONGITUDE)?, is_middle: false })
}

fn from_text(text: &str) -> Result<Place, Cause> {
    let wkt = text.strip_prefix("point");
    let pair = wkt.unwrap_or(text).trim_matches(['(', ')', ' ']);
    let halves = [";", ", ", " ", ","]
        .iter()
        .find_map(|separator| pair.split_once(separator).filter(|halves| !halves.1.contains(separator)));
    // Without a fraction on both sides, `52,52` is one coordinate and `12 14` a house number.
    let halves = halves.filter(|halves| [halves.0, halves.1].iter().all(|half| half.contains(['.', ',', '°'])));
    let (first, second) = halves.ok_or(NOT_A_POINT)?;
    let lat = if wkt.is_some() { second } else { first };
    let lng = if wkt.is_some() { first } else { second };
    from_pair(&lat.into(), &lng.into()).map_err(|_| NOT_A_POINT)
}

fn from_object(object: &Map<String, Value>) -> Result<Place, Cause> {
    let member = |names: &[&str]| object.iter().find(|(key, _)| names.contains(&key.to_lowercase().as_str()));
    if let (Some(lat), Some(lng)) = (member(&["lat", "latitude"]), member(&["lng", "lon", "long", "longitude"])) {
        return from_pair(lat.1, lng.1);
    }
    if !object.contains_key("type") {
        return Err(NOT_A_POINT);
    }
    let mut positions = Vec::new();
    collect_positions(member(&["coordinates", "geometries"]).ok_or(NOT_A_POINT)?.1, &mut positions)?;
    let middle = |axis: fn(&Place) -> f64| {
        let least = positions.iter().map(axis).reduce(f64::min);
        let most = positions.iter().map(axis).reduce(f64::max);
        least.zip(most).map(|(least, most)| least.midpoint(most)).ok_or(NOT_A_POINT)
    };
    Ok(Place { lat: middle(|place| place.lat)?, lng: middle(|place| place.lng)?, is_middle: positions.len() > 1 })
}

fn collect_positions(value: &Value, positions: &mut Vec<Place>) -> Result<(), Cause> {
    match value {
        Value::Array(items) => match items.as_slice() {
            [lng @ (Value::Number(_) | Value::String(_)), lat, ..] => positions.push(from_pair(lat, lng)?),
            _ => items.iter().try_for_each(|item| collect_positions(item, positions))?,
        },
        Value::Object(geometry) => positions.push(from_object(geometry)?),
        _ => return Err(NOT_A_POINT),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_point_has_many_spellings() {
        for cell in [
            json!("52.5, -13.25"),
            json!("52.5,-13.25"),
            json!("52,5; -13,25"),
            json!("52,5 -13,25"),
            json!("52°30'N 13°15'W"),
            json!("POINT (-13.25 52.5)"),
            json!({"Latitude": "52,5", "lon": -13.25}),
            json!({"type": "Point", "coordinates": [-13.25, 52.5, 30]}),
        ] {
            assert_eq!(point(&cell), Ok(Place { lat: 52.5, lng: -13.25, is_middle: false }), "{cell}");
        }
    }

    #[test]
    fn an_area_gives_its_middle() {
        let area = json!({"type": "Polygon", "coordinates": [[[10, 50], [12, 50], [12, 54], [10, 50]]]});
        assert_eq!(point(&area), Ok(Place { lat: 52.0, lng: 11.0, is_middle: true }));
    }

    #[test]
    fn addresses_and_unordered_pairs_are_no_points() {
        for cell in [json!("Marktplatz 3"), json!("52,52"), json!("12 14"), json!([13.4, 52.5])] {
            assert!(point(&cell).is_err(), "{cell}");
        }
    }
}
