//! The index's settings and strict mapping, and a document in it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nearby_domain::limits::{PAGE_SIZE, PAGED_RESULTS};
use nearby_domain::search::Facet;
use nearby_index::property_terms::{PROPERTY_VALUES, SPEC_NUMBERS};
use nearby_index::{Document, INDEX_FORMAT, STORED_SORTS};
use nearby_text::{Field, SATURATION};
use serde_json::{Value, json};

pub fn facet_field(facet: Facet) -> String {
    format!("facet_{}", facet.name())
}

/// The fields of an index. They are the same whatever keys the listings' specifications have.
pub fn properties() -> Value {
    let column = |kind: &str| json!({"type": kind, "index": false});
    let text = |analyzer: &str, options: &str| json!({"type": "text", "analyzer": analyzer, "index_options": options, "norms": false, "similarity": "weighted"});
    let mut properties = json!({
        "id": column("keyword"),
        // A doc value reads several times faster than the compressed source.
        "card": {"type": "binary", "doc_values": true},
        Field::Terms.name(): text("weighted", "freqs"),
        Field::Words.name(): text("whitespace", "positions"),
        Field::TitleStarts.name(): text("whitespace", "docs"),
        Field::Labels.name(): {"type": "keyword", "doc_values": false},
        "location": {"type": "geo_point"},
        "reach_m": column("double"),
        "price": {"type": "long"},
        "rating": {"type": "double"},
        "expires": {"type": "long"},
        "quality": column("float"),
        PROPERTY_VALUES: column("keyword"),
        SPEC_NUMBERS: {"type": "keyword"},
    });
    STORED_SORTS.iter().for_each(|(_, name)| properties[name] = column("long"));
    Facet::NAMES.iter().for_each(|(_, facet)| properties[facet_field(*facet)] = column("keyword"));
    properties
}

pub fn definition(shards: u32, replicas: Option<u32>) -> Value {
    let mut definition = json!({
        "settings": {
            "number_of_shards": shards,
            // Left unset, a shard that nobody searches stops refreshing.
            "refresh_interval": "500ms",
            "max_result_window": PAGED_RESULTS + PAGE_SIZE + 1,
            // The default sort, so that a search without words ranks only the first matches of each segment.
            "sort.field": [STORED_SORTS[0].1, "id"],
            // Each segment costs every term of every search a look-up.
            "merge.policy": {"segments_per_tier": 3, "max_merge_at_once": 10, "floor_segment": "32mb"},
            "similarity": {"weighted": {"type": "BM25", "k1": SATURATION, "b": 0}},
            "analysis": {"analyzer": {"weighted": {"tokenizer": "whitespace", "filter": ["delimited_term_freq"]}}},
        },
        "mappings": {"dynamic": "strict", "_source": {"enabled": false}, "_meta": {"format": INDEX_FORMAT}, "properties": properties()},
    });
    match replicas {
        Some(replicas) => definition["settings"]["number_of_replicas"] = replicas.into(),
        None => definition["settings"]["auto_expand_replicas"] = "0-1".into(),
    }
    definition
}

pub fn source(document: Document) -> Value {
    let Some(entry) = document.entry else { return json!({"id": document.id}) };
    let mut source = json!({
        "id": document.id,
        "card": STANDARD.encode(&entry.card),
        "location": entry.location.map(|at| json!({"lat": at.lat, "lon": at.lng})),
        "reach_m": if entry.is_remote { Some(-1.0) } else { entry.reach_km.map(|km| km * 1000.0) },
        "price": entry.price.map(|price| price.cents()),
        "rating": entry.rating,
        "expires": entry.expires_at_micros,
        "quality": entry.quality,
    });
    source[Field::Terms.name()] = entry.text.terms.into();
    source[Field::Words.name()] = entry.text.words.into();
    source[Field::TitleStarts.name()] = entry.text.title_starts.into();
    source[Field::Labels.name()] = entry.labels.into();
    source[PROPERTY_VALUES] = entry.property_values.into();
    source[SPEC_NUMBERS] = entry.spec_numbers.into();
    STORED_SORTS.iter().zip(entry.sort_keys).for_each(|((_, name), key)| source[name] = key.into());
    for values in entry.facets.chunk_by(|a, b| a.0 == b.0) {
        source[facet_field(values[0].0)] = values.iter().map(|value| value.1.as_str()).collect();
    }
    source
}
