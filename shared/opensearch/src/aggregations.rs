//! Value counts and statistics, in OpenSearch's terms.

use nearby_domain::search::{Aggregations, NumberProperty, NumberRange, ValueCounts};
use nearby_index::property_terms::{PROPERTY_VALUES, SPEC_NUMBERS, ValueColumn, number_prefix};
use nearby_index::{NumberStats, QueryPlan};
use serde_json::{Value, json};

use crate::mapping::{Layout, facet_field};
use crate::query;

/// A search within a facet's values looks at so many of the commonest.
const SEARCHED_VALUES: usize = 10_000;
/// A Painless script: the listing's numbers under one key. It undoes what `property_terms` does to their bits.
const NUMBERS_SCRIPT: &str = "List numbers = new ArrayList(); \
    if (doc.containsKey(params.field)) { for (String term : doc[params.field]) { if (term.startsWith(params.prefix)) { \
    long bits = Long.parseUnsignedLong(term.substring(term.length() - 16), 16); \
    numbers.add(Double.longBitsToDouble(bits < 0 ? bits ^ Long.MIN_VALUE : ~bits)); } } } return numbers;";

pub fn request(plan: &QueryPlan<'_>, asked: &Aggregations, layout: Layout) -> Value {
    let mut request = query::request_with_expiry(plan, layout);
    for (at, counts) in asked.values.iter().enumerate() {
        request["aggs"][format!("values_{at}")] = terms(counts);
    }
    for (at, property) in asked.stats.iter().enumerate() {
        request["aggs"][format!("stats_{at}")] = stats(property);
    }
    request
}

fn terms(counts: &ValueCounts) -> Value {
    // More than are shown, since values that differ by letter case are merged afterwards.
    let size = if counts.prefix.is_some() { SEARCHED_VALUES } else { 2 * counts.limit + 100 };
    match ValueColumn::of(&counts.property) {
        ValueColumn::Own(facet) => json!({"terms": {"field": facet_field(facet), "size": size}}),
        ValueColumn::Shared(prefix) => {
            json!({"terms": {"field": PROPERTY_VALUES, "size": size, "include": starting_with(&prefix)}})
        }
    }
}

/// A regular expression. Its operators are all ASCII punctuation, which is escaped.
fn starting_with(prefix: &str) -> String {
    let escaped = prefix.chars().flat_map(|c| c.is_ascii_punctuation().then_some('\\').into_iter().chain([c]));
    escaped.chain(".*".chars()).collect()
}

/// The filter spares the script the listings that have no such number.
fn stats(property: &NumberProperty) -> Value {
    let source = match property {
        NumberProperty::Price => json!({"field": "price"}),
        NumberProperty::Rating => json!({"field": "rating"}),
        NumberProperty::Spec(key) => {
            json!({"script": {"source": NUMBERS_SCRIPT, "params": {"field": SPEC_NUMBERS, "prefix": number_prefix(key)}}})
        }
    };
    let has_number = query::in_range(property, &NumberRange::inclusive(None, None));
    json!({"filter": has_number, "aggs": {"numbers": {"stats": source}}})
}

pub fn buckets(aggregation: &Value) -> impl Iterator<Item = (&Value, u64)> {
    let buckets = aggregation["buckets"].as_array().into_iter().flatten();
    buckets.map(|bucket| (&bucket["key"], bucket["doc_count"].as_u64().unwrap_or_default()))
}

/// The values of a `terms` aggregation, without the prefix, and their counts.
pub fn value_counts(aggregation: &Value, prefix: &str) -> Vec<(String, u64)> {
    let counted = |(value, count): (&Value, u64)| Some((value.as_str()?.strip_prefix(prefix)?.to_owned(), count));
    buckets(aggregation).filter_map(counted).collect()
}

pub fn read_values(answer: &Value, asked: &Aggregations) -> Vec<Vec<(String, u64)>> {
    let read = |(at, counts): (usize, &ValueCounts)| {
        value_counts(&answer[format!("values_{at}")], ValueColumn::of(&counts.property).prefix())
    };
    asked.values.iter().enumerate().map(read).collect()
}

pub fn read_stats(answer: &Value, asked: &Aggregations) -> Vec<Option<NumberStats>> {
    let read = |(at, property): (usize, &NumberProperty)| {
        let stats = &answer[format!("stats_{at}")]["numbers"];
        let stored_per_unit = if *property == NumberProperty::Price { 100.0 } else { 1.0 };
        let number = |name: &str| Some(stats[name].as_f64()? / stored_per_unit);
        let count = stats["count"].as_u64().filter(|count| *count > 0)?;
        Some(NumberStats { count, min: number("min")?, max: number("max")?, sum: number("sum")? })
    };
    asked.stats.iter().enumerate().map(read).collect()
}
