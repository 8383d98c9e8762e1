//! What a search may ask about all its matches, beyond its facets.

use serde::Serialize;

use super::property::{NumberProperty, TextProperty};

/// Unlike a facet, each is worked out with every filter applied.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Aggregations {
    pub values: Vec<ValueCounts>,
    /// The count, least, greatest and sum of each.
    pub stats: Vec<NumberProperty>,
}

impl Aggregations {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.stats.is_empty()
    }
}

/// The commonest values of a property, with the number of listings that have each.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ValueCounts {
    pub property: TextProperty,
    /// At most [`crate::limits::FACET_VALUES`].
    pub limit: usize,
    /// Keeps the values in which each word of this text starts some word.
    pub prefix: Option<String>,
}
