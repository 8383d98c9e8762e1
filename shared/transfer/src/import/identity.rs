//! Gives every listing an `external_id`, which is what makes an import safe to repeat.

use std::collections::HashMap;

use serde_json::Value;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::item::Listing;
use crate::read::cell_text;
use crate::values::text::folded;

/// The fields that identify a listing from one import to the next. Ids already given out depend on this list.
const IDENTIFYING: [&str; 7] = ["type", "title", "category", "subcategory", "brand", "model", "location"];

/// 96 bits of a hash: too many to clash by chance, and 16 bytes with the number beside it.
type Digest = [u8; 12];

#[derive(Default)]
pub struct Identities {
    /// The line that first had each id.
    given: HashMap<Digest, u32>,
    /// How many rows had each made-up id.
    made: HashMap<Digest, u32>,
}

impl Identities {
    /// Returns the id if it depends on the row's position among rows with equal identifying fields,
    /// so that a rejects file can keep it.
    pub fn assign(&mut self, listing: &mut Listing, line: u64, prefix: &str) -> Result<Option<String>, String> {
        let (id, is_pinned) = match listing.get("external_id").and_then(Value::as_str) {
            Some(id) => (self.claim(id, line)?, false),
            None => self.make(listing),
        };
        listing.insert("external_id".to_owned(), format!("{prefix}{id}").into());
        Ok(is_pinned.then_some(id))
    }

    /// A second row with an id would silently replace the first.
    fn claim(&mut self, id: &str, line: u64) -> Result<String, String> {
        match self.given.get(&digest(xxh3_128(id.as_bytes()))) {
            Some(first) => Err(format!(
                "{id:?} is already the id of line {first}; give the row its own, or leave the column out with --map 'COLUMN=-'"
            )),
            None => {
                self.given.insert(digest(xxh3_128(id.as_bytes())), u32::try_from(line).unwrap_or(u32::MAX));
                Ok(id.to_owned())
            }
        }
    }

    fn make(&mut self, listing: &Listing) -> (String, bool) {
        let mut hasher = Xxh3::new();
        for field in IDENTIFYING {
            hasher.update(folded(&listing.get(field).map(cell_text).unwrap_or_default()).as_bytes());
            hasher.update(b"\0");
        }
        let hash = hasher.digest128();
        let count = self.made.entry(digest(hash)).or_default();
        *count += 1;
        let id = format!("row-{:024x}", hash >> 32);
        if *count == 1 { (id, false) } else { (format!("{id}-{count}"), true) }
    }
}

fn digest(hash: u128) -> Digest {
    std::array::from_fn(|index| hash.to_be_bytes()[index])
}
