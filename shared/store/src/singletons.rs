//! Records of which there is at most one.

use nearby_domain::categories::Categories;
use nearby_domain::synonyms::Synonyms;
use serde::{Deserialize, Serialize};

use crate::{Key, Record, Store, StoreError};

pub fn synonyms_key() -> Key {
    Key::new("synonyms", "-")
}

impl Record for Synonyms {
    fn key(&self) -> Key {
        synonyms_key()
    }
}

pub fn categories_key() -> Key {
    Key::new("categories", "-")
}

impl Record for Categories {
    fn key(&self) -> Key {
        categories_key()
    }
}

impl Store {
    pub async fn categories(&self) -> Result<Categories, StoreError> {
        Ok(self.get(&categories_key()).await?.map(|stored| stored.value).unwrap_or_default())
    }
}

/// Exists while the index is being rebuilt.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rebuild {
    /// The name of the new index.
    pub name: String,
    /// The cursor of the next listings to copy.
    pub cursor: Option<String>,
    pub listings_done: u64,
}

pub fn rebuild_key() -> Key {
    Key::new("rebuild", "-")
}

impl Record for Rebuild {
    fn key(&self) -> Key {
        rebuild_key()
    }
}

/// Exists from an admin's call for a rebuild until the worker has begun it, however long the outbox is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RebuildRequest {}

pub fn rebuild_request_key() -> Key {
    Key::new("rebuild", "request")
}

impl Record for RebuildRequest {
    fn key(&self) -> Key {
        rebuild_request_key()
    }
}
