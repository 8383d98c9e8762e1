//! The plan in OpenSearch's query language. Users' text only ever travels as the value of a term.

use std::ops::Bound;

use jiff::Timestamp;
use nearby_domain::Point;
use nearby_domain::geo::Bounds;
use nearby_domain::search::{
    Criteria, Facet, Filter, Near, NumberProperty, NumberRange, Position, Reach, Sort, label_key,
};
use nearby_index::property_terms::{SPEC_NUMBERS, label_term, number_terms};
use nearby_index::{
    EVERY_WORD_BONUS, LIVE, Matching, NEARNESS_LIFT, QueryPlan, STORED_SORTS, nearness_range_km, reach_labels,
};
use nearby_text::{Clause, Field};
use serde_json::{Value, json};

use crate::mapping::facet_field;

/// The name of the aggregation that [`request_with_expiry`] adds.
pub const EARLIEST_EXPIRY: &str = "earliest_expiry";
/// More than are shown, since values that differ by letter case are merged afterwards.
const FACET_BUCKETS: usize = 200;
/// Each currency has its own ranges.
const PRICE_BUCKETS: usize = 1_000;
/// A Painless script: whether the seller's reach covers the point. A reach below zero marks a remote service.
const REACH_SCRIPT: &str = "double reach = doc['reach_m'].size() == 0 ? Double.NaN : doc['reach_m'].value; \
    return reach < 0 || (doc['location'].size() > 0 && doc['location'].arcDistance(params.lat, params.lon) <= reach + 0.02)";

pub fn request(plan: &QueryPlan<'_>) -> Value {
    let mut request = json!({"query": query(plan), "size": plan.limit, "track_total_hits": true});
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

pub fn request_with_expiry(plan: &QueryPlan<'_>) -> Value {
    let mut request = request(plan);
    request["aggs"][EARLIEST_EXPIRY] = json!({"min": {"field": "expires"}});
    request
}

fn query(plan: &QueryPlan<'_>) -> Value {
    let text = plan.text;
    let mut filters = filters(plan.criteria);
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

fn geo(point: Point) -> Value {
    json!({"lat": point.lat, "lon": point.lng})
}

fn nearness(near: &Near) -> Value {
    let decay =
        json!({"origin": geo(near.centre), "scale": format!("{}km", nearness_range_km(near) / 2.0), "decay": 0.5});
    let mut function = json!({"linear": {"location": decay}, "weight": NEARNESS_LIFT});
    if near.reach.is_some() {
        // Without this, a listing that has no location would get the full boost.
        function["filter"] = json!({"exists": {"field": "location"}});
    }
    function
}

pub fn expired(now: Timestamp) -> Value {
    json!({"range": {"expires": {"lte": now.as_microsecond()}}})
}

fn any_label(labels: impl IntoIterator<Item = String>) -> Value {
    match <[String; 1]>::try_from(Vec::from_iter(labels)) {
        Ok([label]) => json!({"term": {Field::Labels.name(): label}}),
        Err(labels) => json!({"terms": {Field::Labels.name(): labels}}),
    }
}

fn filters(criteria: &Criteria) -> Vec<Value> {
    let labels = criteria.labels.iter();
    let mut filters: Vec<Value> =
        labels.map(|(label, values)| any_label(values.iter().map(|v| label_key(*label, v)))).collect();
    if criteria.price_min.is_some() || criteria.price_max.is_some() {
        let least = criteria.price_min.map(|price| price.cents());
        let most = criteria.price_max.map(|price| price.cents());
        filters.push(json!({"range": {"price": {"gte": least, "lte": most}}}));
    }
    filters.extend(criteria.rating_min.map(|least| json!({"range": {"rating": {"gte": least}}})));
    filters.extend(criteria.near.as_ref().map(near));
    filters.extend(criteria.bbox.as_ref().map(in_box));
    filters.extend(criteria.filters.iter().map(filter));
    filters
}

fn filter(tree: &Filter) -> Value {
    match tree {
        Filter::All(parts) if parts.is_empty() => json!({"match_all": {}}),
        Filter::All(parts) => json!({"bool": {"filter": Vec::from_iter(parts.iter().map(filter))}}),
        Filter::Any(parts) if parts.is_empty() => json!({"match_none": {}}),
        Filter::Any(parts) => json!({"bool": {"should": Vec::from_iter(parts.iter().map(filter))}}),
        Filter::Not(part) => json!({"bool": {"must_not": filter(part)}}),
        Filter::Equals(property, value) => any_label([label_term(property, value)]),
        Filter::Range(property, range) => in_range(property, range),
        Filter::Id(id) => json!({"ids": {"values": [id]}}),
        Filter::Within(bounds) => in_box(bounds),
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

fn in_box(bbox: &Bounds) -> Value {
    // OpenSearch rounds stored points down by up to a centimetre, and refuses a box with no height or width.
    const EDGE: f64 = 1e-7;
    let west = (bbox.west - EDGE).max(-180.0);
    let south = (bbox.south - EDGE).max(-90.0);
    let east = (bbox.east + EDGE).min(180.0);
    let north = (bbox.north + EDGE).min(90.0);
    json!({"geo_bounding_box": {"location": {"left": west, "bottom": south, "right": east, "top": north}}})
}

fn near(near: &Near) -> Value {
    let within = json!({"geo_distance": {"distance": format!("{}km", near.radius_km), "location": geo(near.centre)}});
    let Some(reach) = near.reach else { return within };
    let exactly = json!({"script": {"script": {"source": REACH_SCRIPT, "params": geo(near.centre)}}});
    let reaches = json!({"bool": {"filter": [any_label(reach_labels(near.centre)), exactly]}});
    match reach {
        Reach::Include => json!({"bool": {"should": [within, reaches]}}),
        Reach::Only => reaches,
    }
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
