//! Price ranges, and turning an engine's counts into a facet.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use nearby_domain::Money;
use nearby_domain::search::{Criteria, Facet};
use serde::Serialize;
use utoipa::ToSchema;

const MOST_VALUES: usize = 50;
/// Where each range starts, in cents. The first is for what is free.
#[rustfmt::skip]
const PRICE_STEPS: [u64; 17] = [
    0, 1, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000, 1_000_000, 2_500_000, 5_000_000,
    10_000_000, 25_000_000, 100_000_000,
];

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct FacetCount {
    pub value: String,
    pub count: u64,
    /// For a price range: the `price_min` that selects it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    /// For a price range but the last: the `price_max` that selects it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
}

pub(crate) fn price_range(price: Money) -> usize {
    PRICE_STEPS.partition_point(|step| *step <= price.cents()) - 1
}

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

pub(crate) fn counts(facet: Facet, mut stored: Vec<(String, u64)>) -> Vec<FacetCount> {
    let Some(label) = facet.label() else {
        let ranges: BTreeMap<usize, u64> =
            stored.iter().filter_map(|(range, count)| Some((range.parse().ok()?, *count))).collect();
        return ranges.into_iter().filter_map(|(range, count)| price_count(range, count)).collect();
    };
    // Values that differ by letter case are one, shown in the commonest spelling.
    stored.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    let mut merged = BTreeMap::new();
    for (value, count) in stored {
        merged
            .entry(label.normal_form(&value))
            .or_insert(FacetCount { value, count: 0, min: None, max: None })
            .count += count;
    }
    let mut counts = Vec::from_iter(merged.into_values());
    counts.sort_by_key(|count| Reverse(count.count));
    counts.truncate(MOST_VALUES);
    counts
}

fn price_count(range: usize, count: u64) -> Option<FacetCount> {
    let min = *PRICE_STEPS.get(range)? as f64 / 100.0;
    let max = PRICE_STEPS.get(range + 1).map(|next| (next - 1) as f64 / 100.0);
    let value = max.map_or_else(|| format!("{min}-"), |max| format!("{min}-{max}"));
    Some(FacetCount { value, count, min: Some(min), max })
}
