//! The protocol's bodies, for the OpenAPI document. Only their main fields are listed; Algolia defines the rest.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

/// Algolia's search parameters, as fields, in `params`, or both.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct AlgoliaParameters {
    /// Any of the parameters, URL-encoded.
    pub params: Option<String>,
    #[schema(max_length = 500)]
    pub query: Option<String>,
    /// Such as `brand:Bosch AND price < 50`.
    pub filters: Option<String>,
    #[schema(max_items = 30)]
    pub facets: Option<Vec<String>>,
    /// Counted from 0.
    pub page: Option<u32>,
    #[schema(maximum = 100)]
    pub hits_per_page: Option<u32>,
    /// In a search for a facet's values, what they must start with.
    #[schema(max_length = 100)]
    pub facet_query: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct AlgoliaQuery {
    #[schema(example = "listings")]
    pub index_name: String,
    /// `default`, or `facet` to search the values of `facet`.
    pub r#type: Option<String>,
    pub facet: Option<String>,
    #[serde(flatten)]
    pub parameters: AlgoliaParameters,
}

#[derive(Serialize, ToSchema)]
pub struct AlgoliaQueries {
    #[schema(max_items = 20)]
    pub requests: Vec<AlgoliaQuery>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct AlgoliaHits {
    /// Search results, with `objectID`, `_geoloc`, `_highlightResult` and `_snippetResult`.
    #[schema(value_type = Vec<Object>)]
    pub hits: Vec<Value>,
    pub nb_hits: u64,
    pub page: Option<u32>,
    pub nb_pages: Option<u32>,
    pub hits_per_page: Option<u32>,
    /// For each facet, the count of each value.
    pub facets: Option<BTreeMap<String, BTreeMap<String, u64>>>,
    /// For each numeric facet, `min`, `max`, `avg` and `sum`.
    #[serde(rename = "facets_stats")]
    pub facets_stats: Option<BTreeMap<String, BTreeMap<String, f64>>>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct AlgoliaFacetHits {
    pub facet_hits: Vec<AlgoliaFacetHit>,
}

#[derive(Serialize, ToSchema)]
pub struct AlgoliaFacetHit {
    pub value: String,
    pub highlighted: String,
    pub count: u64,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum AlgoliaResult {
    Hits(AlgoliaHits),
    FacetHits(AlgoliaFacetHits),
}

#[derive(Serialize, ToSchema)]
pub struct AlgoliaResults {
    /// In the order of the `requests`.
    pub results: Vec<AlgoliaResult>,
}
