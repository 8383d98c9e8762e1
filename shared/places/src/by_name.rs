//! Finds towns by name. After a comma, a name may have its region or country: `Dublin, Ohio` or `Paris, US`.

use nearby_domain::Point;

use crate::Place;
use crate::key::key_of;
use crate::layout::TownRecord;
use crate::table::{KEYS, Key, Region};

// A town's rank is its population, multiplied by these.
const MAIN_NAME_FACTOR: f64 = 4.0;
const WHOLE_NAME_FACTOR: f64 = 3.0;
const FACTOR_PER_TYPO: f64 = 0.01;
/// At this distance the rank has about halved.
const NEAR_KM: f64 = 25.0;
const DISTANCE_EXPONENT: f64 = 1.2;
/// GeoNames gives some seats of government no population.
const LEAST_POPULATION: u32 = 500;
const LETTERS_FOR_TWO_TYPOS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NameMatch {
    pub place: Place,
    /// False if it is the town's name in another language, or a former one. Some of those are everyday words.
    pub is_main_name: bool,
}

/// The towns that have exactly this name in any spelling, larger and nearer first.
pub fn named(name: &str, near: Option<Point>) -> Vec<NameMatch> {
    let matches = |query: &Query| {
        let keys = keys_from(&query.name).take_while(|key| key.text() == query.name);
        ranked(keys.filter(|key| query.admits(*key, str::eq)).map(|key| (key, 1.0)), near, usize::MAX)
    };
    Query::readings(name).map(|query| matches(&query)).find(|found| !found.is_empty()).unwrap_or_default()
}

/// The towns with a name that starts so, larger and nearer first.
pub fn starting_with(prefix: &str, near: Option<Point>, limit: usize) -> Vec<Place> {
    let matches = |query: &Query| {
        let keys = keys_from(&query.name).take_while(|key| key.text().starts_with(&query.name));
        let keys = keys.filter(|key| query.admits(*key, |known, typed| known.starts_with(typed)));
        let factor = |key: Key| if key.text().len() == query.name.len() { WHOLE_NAME_FACTOR } else { 1.0 };
        ranked(keys.map(|key| (key, factor(key))), near, limit)
    };
    let found = Query::readings(prefix).map(|query| matches(&query)).find(|found| !found.is_empty());
    found.into_iter().flatten().map(|found| found.place).collect()
}

/// The town that a name with a typo or two most likely stands for. The first letter must be right.
pub fn likely_meant(name: &str, near: Option<Point>) -> Option<Place> {
    let query = Query::readings(name).last()?;
    let letters = query.name.chars().count();
    let most_typos = if letters < LETTERS_FOR_TWO_TYPOS { 1 } else { 2 };
    let initial = query.name.chars().next()?.to_string();
    let keys = keys_from(&initial).take_while(|key| key.text().starts_with(&initial));
    let keys = keys.filter(|key| key.text().chars().count().abs_diff(letters) <= most_typos);
    let close = keys.filter_map(|key| {
        let typos = strsim::osa_distance(key.text(), &query.name);
        (typos <= most_typos).then(|| (key, FACTOR_PER_TYPO.powi(typos as i32)))
    });
    let close: Vec<(Key, f64)> = close.collect();
    let in_region = close.iter().copied().filter(|(key, _)| query.admits(*key, str::eq));
    let best = ranked(in_region, near, 1).pop().or_else(|| ranked(close.iter().copied(), near, 1).pop());
    best.map(|best| best.place)
}

struct Query {
    name: String,
    qualifiers: Vec<String>,
}

impl Query {
    /// The whole text as a name, since a few names have a comma; then as a name with qualifiers.
    fn readings(text: &str) -> impl Iterator<Item = Self> {
        let whole = Self { name: key_of(text), qualifiers: Vec::new() };
        let parted = text.split_once(',').map(|(name, rest)| Self {
            name: key_of(name),
            qualifiers: rest.split(',').map(key_of).filter(|key| !key.is_empty()).collect(),
        });
        std::iter::once(whole).chain(parted).filter(|query| !query.name.is_empty())
    }

    fn admits(&self, key: Key, agrees: impl Fn(&str, &str) -> bool) -> bool {
        self.qualifiers.iter().all(|typed| Region::of(key.town()).qualifiers().any(|known| agrees(known, typed)))
    }
}

/// The keys in order, from the first that is not before `start`.
fn keys_from(start: &str) -> impl Iterator<Item = Key> + use<> {
    KEYS[KEYS.partition_point(|record| Key::of(record).text() < start)..].iter().map(Key::of)
}

/// Each town once, by its best key. A key comes with a factor for how well it fits.
fn ranked(keys: impl Iterator<Item = (Key, f64)>, near: Option<Point>, limit: usize) -> Vec<NameMatch> {
    let mut best: Vec<(f64, Key)> = Vec::new();
    for (key, fit) in keys {
        let town = key.town();
        let at_most = fit * size(town) * if key.is_main_name() { MAIN_NAME_FACTOR } else { 1.0 };
        // Distance only lowers a rank, so most towns of a short prefix need none.
        if best.len() == limit && best.last().is_none_or(|(least, _)| at_most <= *least) {
            continue;
        }
        let rank = at_most * near.map_or(1.0, |near| nearness(town, near));
        match best.iter().position(|(_, other)| other.town().id == town.id) {
            Some(same) if best[same].0 >= rank => continue,
            Some(same) => _ = best.remove(same),
            None => {}
        }
        best.insert(best.partition_point(|(other, _)| *other >= rank), (rank, key));
        best.truncate(limit);
    }
    let name_match =
        |(_, key): (f64, Key)| NameMatch { place: Place::of(key.town()), is_main_name: key.is_main_name() };
    best.into_iter().map(name_match).collect()
}

fn size(town: TownRecord) -> f64 {
    f64::from(town.prominence().max(LEAST_POPULATION))
}

fn nearness(town: TownRecord, near: Point) -> f64 {
    (1.0 + town.location().distance_km(near) / NEAR_KM).powf(-DISTANCE_EXPONENT)
}
