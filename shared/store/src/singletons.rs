//! Records of which there is at most one.

use nearby_domain::synonyms::Synonyms;
use serde::{Deserialize, Serialize};

use crate::{Key, Record};

pub fn synonyms_key() -> Key {
    Key::new("synonyms", "-")
}

impl Record for Synonyms {
    fn key(&self) -> Key {
        synonyms_key()
    }
}

/// Exists while the index is being rebuilt.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rebuild {
    /// Of the new index.
    pub name: String,
    /// Where in the listings it goes on.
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
