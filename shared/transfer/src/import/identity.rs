//! Gives every listing an `external_id`, which is what makes an import safe to repeat.

use anyhow::Result;
use serde_json::Value;
use xxhash_rust::xxh3::Xxh3;

use super::tally::{Tally, hash};
use crate::read::cell_text;
use crate::values::text::folded;

/// The fields that identify a listing from one import to the next. Ids already given out depend on this list.
const IDENTIFYING: [&str; 7] = ["type", "title", "category", "subcategory", "brand", "model", "location"];

#[derive(Default)]
pub struct Identities {
    /// The line that first had each id.
    given: Tally,
    /// How many rows had each made-up id.
    made: Tally,
}

pub struct MadeId {
    pub id: String,
    /// Whether it depends on the row's position among rows with equal identifying fields.
    pub is_numbered: bool,
}

impl Identities {
    /// Returns the earlier line that has this id, if any. A second row with it would silently replace the first.
    pub fn claim(&mut self, id: &str, line: u64) -> Result<Option<u32>> {
        let line = u32::try_from(line).unwrap_or(u32::MAX);
        let first = self.given.update(hash(id), |first| if first == 0 { line } else { first })?;
        Ok((first != 0).then_some(first))
    }

    pub fn make<'a>(&mut self, value_of: impl Fn(&str) -> Option<&'a Value>) -> Result<MadeId> {
        let mut hasher = Xxh3::new();
        for field in IDENTIFYING {
            hasher.update(folded(&value_of(field).map(cell_text).unwrap_or_default()).as_bytes());
            hasher.update(b"\0");
        }
        let hash = hasher.digest128();
        let id = format!("row-{:024x}", hash >> 32);
        Ok(match self.made.count(hash)? {
            1 => MadeId { id, is_numbered: false },
            count => MadeId { id: format!("{id}-{count}"), is_numbered: true },
        })
    }
}
