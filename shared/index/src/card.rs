//! What the index keeps of a listing to show it, so that a search never reads the table.

use jiff::Timestamp;
use nearby_domain::{Content, Listing, ListingId, ListingType, Money, Point};
use nearby_text::AnalysedText;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

const MOST_IMAGES: usize = 5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Card {
    pub id: ListingId,
    #[serde(rename = "type")]
    pub kind: ListingType,
    pub title: String,
    /// In a result, the first 1,000 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    pub category: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subcategory: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<Money>,
    pub currency: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<Money>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listing_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brand: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_type: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub search_keywords: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Point>,
    /// How far the seller serves or delivers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach_km: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remote_service: Option<bool>,
    /// The first five.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub images: Vec<String>,
    pub user_id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rating: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub review_count: Option<u64>,
    pub verified: bool,
    pub featured: bool,
    /// In a result, the entries that fit 2 kB.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<HashMap<String, Value>>)]
    pub specifications: Option<Map<String, Value>>,
}

impl Card {
    pub fn of(listing: &Listing) -> Self {
        let content = &listing.content;
        Self {
            id: listing.id,
            kind: listing.kind,
            title: content.title.clone(),
            description: content.description.clone(),
            category: content.category.clone(),
            subcategory: content.subcategory.clone(),
            price: content.price,
            currency: content.currency.clone(),
            price_unit: content.price_unit.clone(),
            price_type: content.price_type.clone(),
            rate: content.rate,
            rate_type: content.rate_type.clone(),
            listing_type: content.listing_type.clone(),
            condition: content.condition.clone(),
            brand: content.brand.clone(),
            model: content.model.clone(),
            service_type: content.service_type.clone(),
            tags: content.tags.clone(),
            search_keywords: content.search_keywords.clone(),
            organization_id: content.organization_id.clone().map(String::from),
            external_id: content.external_id.clone(),
            expires_at: content.expires_at,
            location: listing.public_location(),
            reach_km: listing.reach_km(),
            remote_service: content.remote_service.filter(|is_remote| *is_remote),
            images: content.images.iter().take(MOST_IMAGES).cloned().collect(),
            user_id: listing.user_id.to_string(),
            user_name: listing.user_name.clone(),
            organization_name: listing.organization_name.clone(),
            rating: listing.rating,
            review_count: Some(listing.review_count).filter(|count| *count > 0),
            verified: listing.verified,
            featured: listing.featured,
            specifications: content.specifications.clone(),
        }
    }

    /// The text that the listing was indexed with.
    pub fn analysed(self) -> AnalysedText {
        let Self {
            kind,
            title,
            description,
            category,
            subcategory,
            brand,
            model,
            service_type,
            tags,
            search_keywords,
            specifications,
            ..
        } = self;
        AnalysedText::of_listing(
            kind,
            &Content {
                title,
                description,
                category,
                subcategory,
                brand,
                model,
                service_type,
                tags,
                search_keywords,
                specifications,
                ..Content::default()
            },
        )
    }
}
