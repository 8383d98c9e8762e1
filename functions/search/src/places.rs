//! Towns by name, by location and for the labels of a map.

use axum::Json;
use axum::http::header;
use axum::response::IntoResponse;
use nearby_domain::geo::{Bounds, LATITUDES, LONGITUDES};
use nearby_domain::input::QueryInput;
use nearby_domain::input::rules::{Number, Text, WholeNumber};
use nearby_domain::search::BoundingBox;
use nearby_domain::{Point, Problem, limits};
use nearby_http::{ApiResult, Query};
use nearby_places::{NAME_CHARS, Place, PlaceId};
use serde::Serialize;
use utoipa::ToSchema;

/// The table changes only with a release.
const KEEPING: &str = "public, max-age=86400";

#[derive(QueryInput)]
pub struct PlacesQuery {
    /// The start of a name in any language, or an id. A region or country may follow after a comma.
    #[input(Text(NAME_CHARS))]
    q: Option<String>,
    /// With `q`, nearer towns come first. Without it, the answer is the nearest town.
    #[input(Number(LATITUDES))]
    lat: Option<f64>,
    /// Goes with `lat`.
    #[input(Number(LONGITUDES))]
    lng: Option<f64>,
    /// west,south,east,north: the largest towns there, for the labels of a map.
    #[input(BoundingBox)]
    bbox: Option<Bounds>,
    /// How many at most.
    #[input(WholeNumber(1..=limits::PAGE_SIZE), default = 10)]
    limit: usize,
}

#[derive(Serialize, ToSchema)]
pub struct Places {
    results: Vec<Place>,
}

/// Towns by name or location
///
/// A name that no town starts with gives the town that was likely meant, if there is one.
#[utoipa::path(get, path = "/places", tag = "search", params(PlacesQuery), responses(
    (status = 200, description = "Larger and nearer towns first.", body = Places),
))]
pub async fn places(Query(params): Query) -> ApiResult {
    let query = PlacesQuery::read(params)?;
    nearby_places::check_available()?;
    let results = match (query.q, Point::from_parameters(query.lat, query.lng)?, query.bbox) {
        (Some(q), near, None) => by_text(&q, near, query.limit),
        (None, Some(point), None) => Vec::from_iter(nearby_places::nearest(point)),
        (None, None, Some(bounds)) => nearby_places::largest_in(bounds, query.limit),
        (None, None, None) => return Err(Problem::invalid("q", "is needed, or else `lat` and `lng`, or `bbox`").into()),
        (_, _, Some(_)) => return Err(Problem::invalid("bbox", "cannot be combined with `q`, `lat` or `lng`").into()),
    };
    Ok(([(header::CACHE_CONTROL, KEEPING)], Json(Places { results })).into_response())
}

fn by_text(text: &str, near: Option<Point>, limit: usize) -> Vec<Place> {
    if let Ok(id) = text.trim().parse() {
        return Vec::from_iter(Place::with_id(PlaceId(id)));
    }
    let places = nearby_places::starting_with(text, near, limit);
    if places.is_empty() { Vec::from_iter(nearby_places::likely_meant(text, near)) } else { places }
}
