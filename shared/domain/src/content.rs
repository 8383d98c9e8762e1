//! What the owner of a listing writes. A field declared here is also stored, documented, imported and exported.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

pub use crate::content_rules::Contact;
use crate::content_rules::{CurrencyCode, Specifications, TextOrLines};
use crate::fields::Fields;
use crate::ids::OrganizationId;
use crate::input::rules::*;
use crate::input::{Choice, Input};
use crate::limits::{DESCRIPTION_CHARS, EXTERNAL_ID_CHARS, LABEL_CHARS, LABELS, NOTE_CHARS, TITLE_CHARS};
pub use crate::listing_type::ListingType;
use crate::listing_type::ListingType::{Community, Product, Service};
use crate::schedule::Schedule;
use crate::{Money, Point, Problem};

const HOURS_IN_A_YEAR: u32 = 8760;

/// Only an admin sets or lifts `suspended`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
pub enum Precision {
    #[default]
    Exact,
    Approximate,
}

/// The fields that an owner sets. ProductInput, ServiceInput and CommunityInput tell which type of listing has which.
// Keep the order of the fields: stored receipts hold a digest of this struct as JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output, check = Self::check)]
pub struct Content {
    #[input(Text(TITLE_CHARS), column = Prose)]
    pub title: String,
    #[input(Text(DESCRIPTION_CHARS), column = Prose)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    #[input(Text(LABEL_CHARS))]
    pub category: String,
    #[input(Text(LABEL_CHARS))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subcategory: Option<String>,
    #[input(Amount)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<Money>,
    /// An ISO 4217 code.
    #[input(CurrencyCode, default = "EUR")]
    #[schema(required = false)]
    pub currency: String,
    #[input(Location)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Point>,
    /// Others see an `approximate` location snapped to a grid of about 500 m.
    #[input(OneOf(&Precision::NAMES), default)]
    #[schema(required = false)]
    pub location_precision: Precision,
    #[input(Text(LABEL_CHARS), default = "available", column = Availability)]
    #[schema(required = false)]
    pub availability_status: String,
    #[input(Nested, column = Schedule)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub availability_schedule: Option<Schedule>,
    /// Pictures on other sites, or the `url` that `POST /images` gave. Cards show the first.
    #[input(Urls, default)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub images: Vec<String>,
    #[input(Texts(LABELS, LABEL_CHARS), default)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<String>,
    /// One text with commas is also accepted.
    #[input(Texts(LABELS, LABEL_CHARS), default)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub search_keywords: Vec<String>,
    /// Only an admin sets or lifts `suspended`.
    #[input(OneOf(&Status::NAMES), default, column = Status)]
    #[schema(required = false)]
    pub status: Status,
    #[input(Time)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Timestamp>,
    /// Shown only to signed-in users, and never indexed.
    #[input(TextOrLines)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contact: Option<Contact>,
    /// The owner's own name for the listing, unique among theirs.
    #[input(TextOrNumber(EXTERNAL_ID_CHARS))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
    #[input(Text(LABEL_CHARS), only = [Product, Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization_id: Option<OrganizationId>,
    /// One of the organization's sites. It needs an `organization_id`.
    #[input(Text(LABEL_CHARS), only = [Product, Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site_id: Option<String>,
    #[input(Flag, default = false, only = [Product, Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub negotiable: Option<bool>,
    #[input(Text(LABEL_CHARS), only = [Product])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brand: Option<String>,
    #[input(TextOrNumber(LABEL_CHARS), only = [Product])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[input(Text(LABEL_CHARS), only = [Product])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_unit: Option<String>,
    #[input(Amount, only = [Product])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery_cost: Option<Money>,
    /// The attributes that its category declares are checked. Other keys are free.
    #[input(Specifications)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<HashMap<String, Value>>)]
    pub specifications: Option<Map<String, Value>>,
    #[input(WholeNumber(0..=1_000_000_000), only = [Product, Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity_available: Option<u32>,
    #[input(Flag, default = false, only = [Product, Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery_available: Option<bool>,
    #[input(Kilometres, only = [Product, Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery_radius_km: Option<f64>,
    #[input(Text(LABEL_CHARS), only = [Service, Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_type: Option<String>,
    #[input(Flag, default = false, only = [Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub booking_required: Option<bool>,
    #[input(WholeNumber(0..=HOURS_IN_A_YEAR), only = [Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_advance_booking_hours: Option<u32>,
    #[input(Kilometres, only = [Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_radius_km: Option<f64>,
    #[input(Flag, default = true, only = [Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_site_service: Option<bool>,
    #[input(Flag, default = false, only = [Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remote_service: Option<bool>,
    #[input(Text(NOTE_CHARS), column = Prose, only = [Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requirements: Option<String>,
    #[input(TextOrNumber(LABEL_CHARS), only = [Service])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_estimate: Option<String>,
    #[input(Urls, default, only = [Service])]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub portfolio_urls: Vec<String>,
    #[input(Texts(LABELS, TITLE_CHARS), default, only = [Service])]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub certifications: Vec<String>,
    /// Free text such as sale, lend, rent, free, skill or wanted.
    #[input(Text(LABEL_CHARS), default = "sale", only = [Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listing_type: Option<String>,
    #[input(Text(LABEL_CHARS), only = [Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    #[input(Text(LABEL_CHARS), only = [Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_type: Option<String>,
    #[input(Amount, only = [Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<Money>,
    #[input(Text(LABEL_CHARS), only = [Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_type: Option<String>,
    #[input(Flag, default = true, only = [Community])]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pickup_available: Option<bool>,
}

impl Content {
    fn check(&self, fields: &Fields) -> Result<(), Problem> {
        if self.site_id.is_some() && self.organization_id.is_none() {
            return Err(fields.invalid("site_id", "needs an `organization_id`"));
        }
        Ok(())
    }
}
