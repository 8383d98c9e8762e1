//! Whose a listing is.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::ids::{OrganizationId, UserId};

/// A person or an organization. Whoever writes a listing for an organization is its author, not its owner.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Owner {
    User(UserId),
    Organization(OrganizationId),
}

impl Owner {
    pub fn organization_id(&self) -> Option<&OrganizationId> {
        match self {
            Self::User(_) => None,
            Self::Organization(id) => Some(id),
        }
    }
}

/// Stored keys contain this spelling.
impl fmt::Display for Owner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::User(id) => write!(formatter, "user#{id}"),
            Self::Organization(id) => write!(formatter, "organization#{id}"),
        }
    }
}
