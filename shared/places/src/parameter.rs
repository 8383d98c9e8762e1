//! The `place` parameter of a search.

use nearby_domain::input::QueryInput;
use nearby_domain::input::rules::Text;
use nearby_domain::params::Params;
use nearby_domain::problem::excerpt;
use nearby_domain::{Code, Problem};

use crate::table::TOWNS;
use crate::{Place, PlaceId, likely_meant, named};

pub const NAME_CHARS: usize = 200;

#[derive(QueryInput)]
pub struct PlaceParameter {
    /// In place of `lat` and `lng`: a town's name, as `Dublin` or `Dublin, Ohio`, or its id from `/places`.
    #[input(Text(NAME_CHARS))]
    place: Option<String>,
}

impl PlaceParameter {
    /// Replaces `place` with the `lat` and `lng` of the town that it names, and returns that town.
    pub fn replace_in(params: &mut Params) -> Result<Option<Place>, Problem> {
        let Some(given) = Self::take(params)?.place else { return Ok(None) };
        if !params.all("lat").is_empty() || !params.all("lng").is_empty() {
            return Err(Problem::invalid("place", "cannot be combined with `lat` and `lng`"));
        }
        let place = resolve(&given)?;
        params.push("lat", place.location.lat);
        params.push("lng", place.location.lng);
        Ok(Some(place))
    }
}

/// The town with this id, or the largest with this name.
pub fn resolve(name_or_id: &str) -> Result<Place, Problem> {
    check_available()?;
    if let Ok(id) = name_or_id.trim().parse() {
        let unknown = || Problem::invalid("place", format!("must be a town's name or an id from /places, not {id}"));
        return Place::with_id(PlaceId(id)).ok_or_else(unknown);
    }
    named(name_or_id, None).first().map(|found| found.place).ok_or_else(|| unknown_name(name_or_id))
}

/// Says that no town has this name, and which was likely meant.
pub fn unknown_name(name: &str) -> Problem {
    let hint = likely_meant(name, None).map(|likely| format!(" Did you mean \"{likely}\"?"));
    let message = format!("No town is called \"{}\".{}", excerpt(name.trim()), hint.unwrap_or_default());
    Problem::new(Code::Invalid, message).at("place")
}

/// Fails in a build that has no table.
pub fn check_available() -> Result<(), Problem> {
    let message = "This build of Nearby knows no towns, because npm was missing when it was compiled. Use coordinates.";
    if TOWNS.is_empty() { Err(Problem::new(Code::Unavailable, message)) } else { Ok(()) }
}
