//! The three types of listing.

use nearby_derive::Choice;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
pub enum ListingType {
    Product,
    Service,
    Community,
}
