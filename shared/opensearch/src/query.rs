//! The plan in OpenSearch's query language. Users' text only ever travels as the value of a term.

use std::ops::Bound;

use jiff::Timestamp;
use nearby_domain::search::{Criteria, Facet, Filter, NumberProperty, NumberRange, Position, Sort, label_key};
use nearby_index::property_terms::{SPEC_NUMBERS, label_term, number_terms};
use nearby_index::{EVERY_WORD_BONUS, LIVE, Matching, QueryPlan, STORED_SORTS};
use nearby_text::{Clause, Field};
use serde_json::{Value, json};

use crate::mapping::{Layout, any_label, facet_field};
use crate::places::{self, geo, nearness};

/// The name of the aggregation that [`request_with_expiry`] adds.
pub const EARLIEST_EXPIRY: &str = "earliest_expiry";
/// More than are shown, since values that differ by letter case are merged afterwards.
const FACET_BUCKETS: usize = 200;
/// Each currency has its own ranges.
const PRICE_BUCKETS: usize = 1_000;

pub fn request(plan: &QueryPlan<'_>, layout: Layout) -> Value {
    let mut request = json!({"query": query(plan, layout), "size": plan.limit, "track_total_hits": true});
    if plan.limit > 0 {
        request["from"] = plan.offset.into();
        request["sort"] = json!([sort(plan), {"id": "asc"}]);
        request["stored_fields"] = "_none_".into();
        request["docvalue_fields"] = json!(["card"]);
    }
    if let Some(Position { key, id }) = plan.after {
        request["search_after"] = json!([sort_value(plan.sort, key), id]);
    }
    for facet in plan.facets {
        let size = if *facet == Facet::Price { PRICE_BUCKETS } else { FACET_BUCKETS };
        request["aggs"][facet.name()] = json!({"terms": {"field": facet_field(*facet), "size": size}});
    }
    request
}

pub fn request_with_expiry(plan: &QueryPlan<'_>, layout: Layout) -> Value {
    let mut request = request(plan, layout);
    request["aggs"][EARLIEST_EXPIRY] = json!({"min": {"field": "expires"}});
    request
}

fn query(plan: &QueryPlan<'_>, layout: Layout) -> Value {
    let text = plan.text;
    let mut filters = filters(plan.criteria, layout, !text.words.is_empty());
    let words = || text.words.iter().map(|word| clause(&word.clause));
    let excluded: Vec<Value> = text.excluded.iter().map(clause).chain([expired(plan.now)]).collect();
    // Every other filter leaves tombstones out, but one of the tree may admit them.
    if text.words.is_empty() && filters.len() == plan.criteria.filters.len() {
        filters.push(any_label([LIVE.to_owned()]));
    }
    let is_ranked = plan.sort == Sort::Relevance && plan.limit > 0;
    let mut lifts: Vec<Value> = text.lifts.iter().filter(|_| is_ranked).map(clause).collect();
    let required: Vec<Value> = match plan.matching {
        Matching::EveryWord => words().collect(),
        Matching::AnyWord { among_first } => {
            let mut named =
                words().enumerate().map(|(at, word)| json!({"bool": {"must": word, "_name": at.to_string()}}));
            let leading = json!({"bool": {"should": Vec::from_iter(named.by_ref().take(among_first))}});
            lifts.extend(named.filter(|_| is_ranked));
            vec![leading]
        }
    };
    let found = json!({"bool": {"must": required, "should": lifts, "filter": filters, "must_not": excluded}});
    if !is_ranked {
        return found;
    }
    let mut functions = vec![json!({"field_value_factor": {"field": "quality", "missing": 1}})];
    functions.extend(plan.criteria.near.as_ref().map(nearness));
    let lifted = json!({"function_score": {"query": found, "functions": functions, "score_mode": "sum"}});
    match plan.matching {
        Matching::EveryWord => lifted,
        Matching::AnyWord { .. } => {
            let every_word = constant(json!({"bool": {"filter": Vec::from_iter(words())}}), EVERY_WORD_BONUS);
            json!({"bool": {"must": lifted, "should": every_word}})
        }
    }
}

fn constant(filter: Value, score: f32) -> Value {
    json!({"constant_score": {"filter": filter, "boost": score}})
}

fn clause(plan: &Clause) -> Value {
    match plan {
        Clause::Term { field, text, boost } => json!({"term": {field.name(): {"value": text, "boost": boost}}}),
        Clause::Prefix { text, boost } => constant(json!({"prefix": {Field::Words.name(): text}}), *boost),
        Clause::Phrase(words) => constant(json!({"match_phrase": {Field::Words.name(): words.join(" ")}}), 0.0),
        Clause::All(clauses) => json!({"bool": {"must": Vec::from_iter(clauses.iter().map(clause))}}),
        Clause::Best(clauses) if clauses.is_empty() => json!({"match_none": {}}),
        Clause::Best(clauses) => json!({"dis_max": {"queries": Vec::from_iter(clauses.iter().map(clause))}}),
    }
}

pub fn expired(now: Timestamp) -> Value {
    json!({"range": {"expires": {"lte": now.as_microsecond()}}})
}

fn filters(criteria: &Criteria, layout: Layout, has_words: bool) -> Vec<Value> {
    let labels = criteria.labels.iter();
    let mut filters: Vec<Value> =
        labels.map(|(label, values)| any_label(values.iter().map(|v| label_key(*label, v)))).collect();
    if criteria.price_min.is_some() || criteria.price_max.is_some() {
        let least = criteria.price_min.map(|price| price.cents());
        let most = criteria.price_max.map(|price| price.cents());
        filters.push(json!({"range": {"price": {"gte": least, "lte": most}}}));
    }
    filters.extend(criteria.rating_min.map(|least| json!({"range": {"rating": {"gte": least}}})));
    filters.extend(criteria.near.as_ref().map(|near| places::near(near, layout, has_words)));
    filters.extend(criteria.bbox.as_ref().map(|bounds| places::in_box(bounds, layout)));
    filters.extend(criteria.filters.iter().map(|tree| filter(tree, layout)));
    filters
}

fn filter(tree: &Filter, layout: Layout) -> Value {
    let filter = |part: &Filter| filter(part, layout);
    match tree {
        Filter::All(parts) if parts.is_empty() => json!({"match_all": {}}),
        Filter::All(parts) => json!({"bool": {"filter": Vec::from_iter(parts.iter().map(filter))}}),
        Filter::Any(parts) if parts.is_empty() => json!({"match_none": {}}),
        Filter::Any(parts) => json!({"bool": {"should": Vec::from_iter(parts.iter().map(filter))}}),
        Filter::Not(part) => json!({"bool": {"must_not": filter(part)}}),
        Filter::Equals(property, value) => any_label([label_term(property, value)]),
        Filter::Range(property, range) => in_range(property, range),
        Filter::Id(id) => json!({"ids": {"values": [id]}}),
        Filter::Within(bounds) => places::in_box(bounds, layout),
    }
}

pub fn in_range(property: &NumberProperty, range: &NumberRange) -> Value {
    match property {
        NumberProperty::Price => json!({"range": {"price": in_cents(range)}}),
        NumberProperty::Rating => {
            let mut ends = json!({});
            for (end, inclusive, exclusive) in [(range.min, "gte", "gt"), (range.max, "lte", "lt")] {
                // Adding zero turns -0, which Lucene sorts before 0, into 0.
                match end {
                    Bound::Included(number) => ends[inclusive] = (number + 0.0).into(),
                    Bound::Excluded(number) => ends[exclusive] = (number + 0.0).into(),
                    Bound::Unbounded => {}
                }
            }
            json!({"range": {"rating": ends}})
        }
        NumberProperty::Spec(key) => {
            let terms = number_terms(key, range);
            json!({"range": {SPEC_NUMBERS: {"gte": terms.start, "lt": terms.end}}})
        }
    }
}

/// The whole cents that lie in a range of amounts.
fn in_cents(range: &NumberRange) -> Value {
    const BEYOND_EVERY_PRICE: f64 = 1e12;
    let innermost = |end: Bound<f64>, half: NumberRange, inwards: i64| {
        let (Bound::Included(amount) | Bound::Excluded(amount)) = end else { return None };
        let cents = (amount.clamp(-BEYOND_EVERY_PRICE, BEYOND_EVERY_PRICE) * 100.0).round();
        Some(cents as i64 + if half.contains(cents / 100.0) { 0 } else { inwards })
    };
    let least = innermost(range.min, NumberRange { max: Bound::Unbounded, ..*range }, 1);
    let most = innermost(range.max, NumberRange { min: Bound::Unbounded, ..*range }, -1);
    json!({"gte": least.unwrap_or(0), "lte": most})
}

fn sort(plan: &QueryPlan<'_>) -> Value {
    let stored = STORED_SORTS.iter().find(|(sort, _)| *sort == plan.sort);
    match (stored, &plan.criteria.near) {
        (Some((_, field)), _) => json!({*field: "asc"}),
        (None, Some(near)) if plan.sort == Sort::Distance => json!({"_geo_distance": {"location": geo(near.centre)}}),
        _ => json!({"_score": "desc"}),
    }
}

/// A hit's first sort value as a position's key. Non-negative floats sort in the same order as their bits.
pub fn sort_key(sort: Sort, value: &Value) -> i64 {
    match sort {
        Sort::Relevance => -i64::from((value.as_f64().unwrap_or_default() as f32).to_bits()),
        Sort::Distance => value.as_f64().unwrap_or(f64::INFINITY).to_bits() as i64,
        _ => value.as_i64().unwrap_or_default(),
    }
}

fn sort_value(sort: Sort, key: i64) -> Value {
    let float = match sort {
        Sort::Relevance => f32::from_bits(key.wrapping_neg() as u32).into(),
        Sort::Distance => f64::from_bits(key as u64),
        _ => return key.into(),
    };
    if float.is_finite() { float.into() } else { "Infinity".into() }
}
