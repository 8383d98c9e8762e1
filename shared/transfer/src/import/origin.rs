//! Exports of known programs, whose columns need no guessing.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::names::{self, Basis, Candidate};
use super::shops::{Headers, LAYOUTS, Layout};
use crate::fields::{Field, specification_key};

/// What sellers add to a shop's export, such as where the goods are.
const ADDED_FIELDS: [&str; 5] = ["lat", "lng", "town", "currency", "status"];
/// Added to the rank of a column that a layout does not know.
const NOT_IN_LAYOUT: usize = 10_000;

/// For each of the [`LAYOUTS`], the fields of each header's key. A header that is passed over has none.
static KNOWN_COLUMNS: LazyLock<Vec<HashMap<String, Vec<Candidate>>>> =
    LazyLock::new(|| LAYOUTS.iter().map(|layout| known_columns(layout)).collect());

fn known_columns(layout: &Layout) -> HashMap<String, Vec<Candidate>> {
    let mut known = HashMap::from_iter(layout.passed_over.iter().map(|name| (Headers::key(name), Vec::new())));
    for (field, names) in layout.fields.iter().filter_map(|(field, names)| Some((Field::named(field)?, *names))) {
        let names = names.iter().flat_map(|name| std::iter::once(*name).chain((layout.translations)(name)));
        for (rank, name) in names.enumerate() {
            known.entry(Headers::key(name)).or_default().push(Candidate::new(field, name, rank, Basis::Layout));
        }
    }
    known
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Unknown,
    /// Its texts are taken exactly as they are.
    Nearby,
    /// With its place among the [`LAYOUTS`].
    Shop(usize),
}

impl Origin {
    pub fn of(headers: &Headers) -> Self {
        if ["id", "type", "user_id", "version", "location_precision"].iter().all(|name| headers.has(&[name])) {
            return Self::Nearby;
        }
        LAYOUTS.iter().position(|layout| (layout.fits)(headers)).map_or(Self::Unknown, Self::Shop)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Unknown, Self::Nearby].into_iter().chain((0..LAYOUTS.len()).map(Self::Shop))
    }

    pub fn layout(self) -> Option<&'static Layout> {
        if let Self::Shop(index) = self { Some(LAYOUTS[index]) } else { None }
    }

    pub fn describe(self) -> String {
        match self {
            Self::Unknown => String::new(),
            Self::Nearby => " It is a Nearby export.".to_owned(),
            Self::Shop(index) => format!(" It is {}.", LAYOUTS[index].description),
        }
    }

    /// Whether the column may be a seller's own, so that its header and cells have to tell what it is.
    pub fn may_be_anything(self, column: &str) -> bool {
        match self {
            Self::Unknown => true,
            Self::Nearby => false,
            Self::Shop(index) => LAYOUTS[index].is_open && self.own_candidates(column).is_none(),
        }
    }

    pub fn candidates(self, column: &str) -> Vec<Candidate> {
        if let Some(own) = self.own_candidates(column) {
            return own;
        }
        let mut usual = names::candidates(column);
        if let Some(layout) = self.layout() {
            usual.retain(|candidate| layout.is_open || ADDED_FIELDS.contains(&candidate.field.name));
            usual.iter_mut().for_each(|candidate| candidate.rank += NOT_IN_LAYOUT);
        }
        usual
    }

    /// `None` leaves the column to its usual meaning.
    pub fn own_candidates(self, column: &str) -> Option<Vec<Candidate>> {
        let exactly = |name, rank, basis| {
            Some(Vec::from_iter(Field::named(name).map(|field| Candidate::new(field, column, rank, basis))))
        };
        match (self, column) {
            _ if specification_key(column).is_some() => exactly("specifications", 1, Basis::Name),
            (Self::Unknown, _) => None,
            (Self::Nearby, "id") => exactly("external_id", 1, Basis::Name),
            (Self::Nearby, "geometry") => exactly("location", 1, Basis::Name),
            (Self::Nearby, _) => exactly(column, 0, Basis::Name),
            (Self::Shop(index), _) => match KNOWN_COLUMNS[index].get(&Headers::key(column)) {
                Some(known) => Some(known.clone()),
                None => self.specification_key(column).and(exactly("specifications", 1, Basis::Layout)),
            },
        }
    }

    /// The key in a header such as `spec.size`, or eBay's `*C:Size`.
    pub fn specification_key(self, column: &str) -> Option<&str> {
        let prefixed = || column.trim_start_matches('*').strip_prefix(self.layout()?.specification_prefix?);
        specification_key(column).or_else(prefixed)
    }
}

/// Whether a name shows that its row is a header.
pub fn is_known_name(name: &str) -> bool {
    let key = Headers::key(name);
    let is_in_layout = KNOWN_COLUMNS.iter().any(|known| known.get(&key).is_some_and(|fields| !fields.is_empty()));
    is_in_layout || !Origin::Unknown.candidates(name).is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_of_a_layout_exists() {
        for (field, _) in LAYOUTS.iter().flat_map(|layout| layout.fields) {
            assert!(Field::named(field).is_some(), "{field}");
        }
    }
}
