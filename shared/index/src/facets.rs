//! Turns an engine's counts into a facet.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use nearby_domain::search::{Criteria, Facet, TextProperty};

use crate::facet_count::FacetCount;
use crate::price_ranges;

pub(crate) const MOST_VALUES: usize = 50;

/// The criteria without the facet's own filter, if they have one.
pub(crate) fn without_own_filter(facet: Facet, criteria: &Criteria) -> Option<Criteria> {
    let mut others = criteria.clone();
    match facet.label() {
        Some(label) => drop(others.labels.remove(&label)),
        None => {
            others.price_min = None;
            others.price_max = None;
        }
    }
    (others != *criteria).then_some(others)
}

pub(crate) fn counts(facet: Facet, stored: Vec<(String, u64)>) -> Vec<FacetCount> {
    match facet.label() {
        Some(label) => commonest(&TextProperty::Label(label), stored, MOST_VALUES),
        None => price_ranges::counts(&stored),
    }
}

/// Values that differ by letter case, Unicode form or spaces are one, shown in the commonest spelling.
pub(crate) fn commonest(property: &TextProperty, mut stored: Vec<(String, u64)>, limit: usize) -> Vec<FacetCount> {
    stored.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    let mut merged = BTreeMap::new();
    for (value, count) in stored {
        let row = merged.entry(property.normal_form(&value));
        row.or_insert(FacetCount { value, count: 0, min: None, max: None, currency: None }).count += count;
    }
    let mut counts = Vec::from_iter(merged.into_values());
    counts.sort_by_key(|count| Reverse(count.count));
    counts.truncate(limit);
    counts
}
