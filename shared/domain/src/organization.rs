//! Businesses, whose members manage listings together.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::geo::Point;
use crate::ids::{OrganizationId, UserId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Organization {
    pub id: OrganizationId,
    pub name: String,
    pub owner_id: UserId,
    /// All who have a member's rights, the owner among them, in the order in which they were added.
    pub members: Vec<UserId>,
    /// Those of the members who have neither accepted nor acted for it yet.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub invited: Vec<UserId>,
    pub sites: Vec<Site>,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    #[serde(default)]
    pub external_ids: ExternalIdMigration,
}

/// Version 0.1 kept each external id under the listing's author. This is how far they have moved to the organization.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ExternalIdMigration {
    #[default]
    NotStarted,
    /// Where in the organization's listings it goes on.
    At(String),
    Done,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Site {
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub address: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Point>,
}

impl Organization {
    pub fn has_member(&self, user_id: &str) -> bool {
        self.members.iter().any(|member| member == user_id)
    }

    pub fn has_invited(&self, user_id: &str) -> bool {
        self.invited.iter().any(|invited| invited == user_id)
    }

    pub fn accepted_members(&self) -> impl Iterator<Item = &UserId> {
        self.members.iter().filter(|member| !self.has_invited(member))
    }
}
