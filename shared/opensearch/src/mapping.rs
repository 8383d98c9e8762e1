//! The index's settings and strict mapping.

use nearby_domain::limits::{PAGE_SIZE, PAGED_RESULTS};
use nearby_domain::search::Facet;
use nearby_index::property_terms::{PROPERTY_VALUES, SPEC_NUMBERS};
use nearby_index::{INDEX_FORMAT, STORED_SORTS};
use nearby_text::{Field, SATURATION};
use serde::Deserialize;
use serde_json::{Value, json};

/// The first index format with packed cards, [`AREA`] and shards by region.
const FIRST_BY_REGION: u64 = 3000;
/// A copy of the location, for filters. With doc values beside it, `geo_distance` would prepare its circle twice.
const AREA: &str = "area";

/// An index of an earlier layout is searched and written until its successor is whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    ById,
    ByRegion,
}

impl Layout {
    /// An index by id lacks [`AREA`], so it refuses a search that is sent to the shards of a region.
    pub fn indexed_location(self) -> &'static str {
        match self {
            Self::ById => "location",
            Self::ByRegion => AREA,
        }
    }
}

/// What an index's `_meta` says of it.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Meta {
    pub format: u64,
    /// 0 in an index by id.
    pub shards: u32,
}

impl Meta {
    pub fn layout(self) -> Layout {
        if self.format >= FIRST_BY_REGION { Layout::ByRegion } else { Layout::ById }
    }

    pub fn is_routed(self) -> bool {
        self.shards > 1
    }
}

pub fn facet_field(facet: Facet) -> String {
    format!("facet_{}", facet.name())
}

/// The filter for the listings that have any of these labels.
pub fn any_label(labels: impl IntoIterator<Item = String>) -> Value {
    match <[String; 1]>::try_from(Vec::from_iter(labels)) {
        Ok([label]) => json!({"term": {Field::Labels.name(): label}}),
        Err(labels) => json!({"terms": {Field::Labels.name(): labels}}),
    }
}

/// The fields of an index. They are the same whatever keys the listings' specifications have.
pub fn properties(layout: Layout) -> Value {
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
    if layout == Layout::ByRegion {
        properties["location"] = json!({"type": "geo_point", "copy_to": AREA});
        properties[AREA] = json!({"type": "geo_point", "doc_values": false});
        // With several shards, these find the copy that a move has left behind.
        properties["region"] = column("keyword");
        properties["version"] = column("long");
    }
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
        "mappings": {
            "dynamic": "strict",
            "_source": {"enabled": false},
            "_routing": {"required": shards > 1},
            "_meta": {"format": INDEX_FORMAT, "shards": shards},
            "properties": properties(Layout::ByRegion),
        },
    });
    match replicas {
        Some(replicas) => definition["settings"]["number_of_replicas"] = replicas.into(),
        None => definition["settings"]["auto_expand_replicas"] = "0-1".into(),
    }
    definition
}
