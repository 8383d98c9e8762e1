//! What a write announces. The worker's registry decides which jobs follow.

use serde::{Deserialize, Serialize};

use crate::ListingId;
use crate::message::Payload;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ListingsChanged {
    pub created: Vec<ListingId>,
    pub updated: Vec<ListingId>,
    pub deleted: Vec<ListingId>,
}

impl ListingsChanged {
    pub fn ids(&self) -> Vec<ListingId> {
        [&self.created[..], &self.updated, &self.deleted].concat()
    }
}

impl Payload for ListingsChanged {
    const KIND: &'static str = "listings_changed";

    fn unindexed(&self) -> usize {
        self.created.len() + self.updated.len() + self.deleted.len()
    }
}

/// Asks for the index to be rebuilt: always if `forced`, else only when it is missing or outdated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct IndexCheck {
    pub forced: bool,
}

impl Payload for IndexCheck {
    const KIND: &'static str = "check_index";
}
