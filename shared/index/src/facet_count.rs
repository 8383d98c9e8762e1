//! One row of a facet.

use serde::Serialize;
use utoipa::ToSchema;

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
    /// For a price range, if the listings have several currencies: the `currency` that selects it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
}
