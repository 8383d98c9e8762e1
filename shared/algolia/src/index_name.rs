//! The indexes: one for all listings, one for each type, and a replica of each for every sort.

use nearby_domain::problem::excerpt;
use nearby_domain::search::{SORTS, Sort};
use nearby_domain::{Code, ListingType, Problem};

const INDEXES: [(&str, Option<ListingType>); 4] = [
    ("listings", None),
    ("products", Some(ListingType::Product)),
    ("services", Some(ListingType::Service)),
    ("community", Some(ListingType::Community)),
];

pub(crate) struct IndexName {
    pub only: Option<ListingType>,
    /// Set for a replica.
    pub sort: Option<Sort>,
}

impl IndexName {
    pub fn parse(name: &str) -> Result<Self, Problem> {
        Self::find(name).ok_or_else(|| {
            let indexes = INDEXES.map(|index| index.0).join(", ");
            let endings = SORTS.map(|sort| format!("_{}", sort.0)).join(", ");
            let name = excerpt(name);
            let message =
                format!("Index {name} does not exist. The indexes are {indexes}; their replicas add {endings}.");
            Problem::new(Code::NotFound, message)
        })
    }

    fn find(name: &str) -> Option<Self> {
        let (primary, sort) = match name.split_once('_') {
            Some((primary, ending)) => (primary, Some(SORTS.iter().find(|sort| sort.0 == ending)?.1)),
            None => (name, None),
        };
        Some(Self { only: INDEXES.iter().find(|index| index.0 == primary)?.1, sort })
    }
}
