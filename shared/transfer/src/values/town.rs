//! Towns, as the cells of an address give them.

use nearby_places::Place;

/// Of towns with one name, the second is a rival if it has more than this share of the first one's people.
const RIVAL_SHARE: f64 = 0.1;

pub struct Town {
    pub place: Place,
    pub has_rival: bool,
}

/// The largest town of that name in the region and country. Regions are known by their English names only, so one that
/// does not fit is ignored.
pub fn find(town: &str, region: Option<&str>, country: Option<&str>) -> Option<Town> {
    let named = |region| nearby_places::named(&qualified(town, region, country), None);
    let found = Some(named(region)).filter(|found| !found.is_empty()).unwrap_or_else(|| named(None));
    let place = found.first()?.place;
    let is_rival = |other: Place| f64::from(other.population) > f64::from(place.population) * RIVAL_SHARE;
    Some(Town { place, has_rival: found.get(1).is_some_and(|second| is_rival(second.place)) })
}

/// Why [`find`] found nothing.
pub fn why_unknown(town: &str, country: Option<&str>) -> String {
    let problem = nearby_places::check_available().err();
    problem.unwrap_or_else(|| nearby_places::unknown_name(&qualified(town, None, country))).message
}

fn qualified(town: &str, region: Option<&str>, country: Option<&str>) -> String {
    // As in "04109 Leipzig" and "г. Казань".
    let town = town.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter.is_whitespace());
    let town = ["г.", "г ", "город "].iter().find_map(|prefix| town.strip_prefix(prefix)).unwrap_or(town);
    Vec::from_iter([Some(town.trim()), region, country].into_iter().flatten()).join(", ")
}
