//! What the owner of a listing writes.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::schedule::Schedule;
use crate::{Money, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ListingType {
    Product,
    Service,
    Community,
}

impl ListingType {
    pub const NAMES: [(&str, Self); 3] =
        [("product", Self::Product), ("service", Self::Service), ("community", Self::Community)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub fn named(name: &str) -> Option<Self> {
        crate::fields::chosen(&Self::NAMES, name)
    }
}

/// Only an admin sets or lifts `suspended`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Active,
    Draft,
    Paused,
    Sold,
    Suspended,
}

/// Others see an `approximate` location snapped to a grid of about 500 m.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Precision {
    #[default]
    Exact,
    Approximate,
}

/// Free text, or named lines such as `{"phone": "..."}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Contact {
    Text(String),
    Lines(BTreeMap<String, String>),
}

/// The fields that an owner sets. A field of another type of listing is refused.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Content {
    pub title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    pub category: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subcategory: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<Money>,
    /// An ISO 4217 code; EUR by default.
    #[schema(required = false)]
    pub currency: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Point>,
    #[schema(required = false)]
    pub location_precision: Precision,
    /// `available` by default.
    #[schema(required = false)]
    pub availability_status: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub availability_schedule: Option<Schedule>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub images: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub search_keywords: Vec<String>,
    #[schema(required = false)]
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Timestamp>,
    /// Shown only to signed-in users, and never indexed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contact: Option<Contact>,
    /// The owner's own name for the listing, unique among theirs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
    /// Products and services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization_id: Option<String>,
    /// Products and services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site_id: Option<String>,
    /// Products and services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub negotiable: Option<bool>,
    /// Products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brand: Option<String>,
    /// Products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// Products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_unit: Option<String>,
    /// Products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery_cost: Option<Money>,
    /// Products.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<HashMap<String, Value>>)]
    pub specifications: Option<Map<String, Value>>,
    /// Products and community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity_available: Option<u32>,
    /// Products and community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery_available: Option<bool>,
    /// Products and community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery_radius_km: Option<f64>,
    /// Services and community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_type: Option<String>,
    /// Services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub booking_required: Option<bool>,
    /// Services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_advance_booking_hours: Option<u32>,
    /// Services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_radius_km: Option<f64>,
    /// Services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_site_service: Option<bool>,
    /// Services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remote_service: Option<bool>,
    /// Services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requirements: Option<String>,
    /// Services.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_estimate: Option<String>,
    /// Services.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub portfolio_urls: Vec<String>,
    /// Services.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub certifications: Vec<String>,
    /// Community listings: `sale` by default, or free text such as lend, rent, free, skill or wanted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listing_type: Option<String>,
    /// Community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    /// Community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_type: Option<String>,
    /// Community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<Money>,
    /// Community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_type: Option<String>,
    /// Community listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pickup_available: Option<bool>,
}
