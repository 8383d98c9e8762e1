//! Cursors: where a page ended, tied to the search that it came from.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::Search;
use crate::{ListingId, Problem};

/// A place in the order of results. Both parts ascend; what `key` stands for depends on the sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Position {
    pub key: i64,
    pub id: ListingId,
}

impl Search {
    /// The check sum is no secret: a position gives nothing away, and any position is safe to search from.
    pub fn cursor_at(&self, position: Position) -> String {
        let signed = serde_json::to_vec(&(&self.criteria, self.all_words, self.sort, position)).unwrap_or_default();
        let parts =
            [&position.key.to_be_bytes()[..], &position.id.bits().to_be_bytes(), &xxh3_64(&signed).to_be_bytes()];
        URL_SAFE_NO_PAD.encode(parts.concat())
    }

    pub(super) fn position_in(&self, cursor: &str) -> Result<Position, Problem> {
        let decoded = || {
            let bytes = URL_SAFE_NO_PAD.decode(cursor).ok()?;
            let (key, rest) = bytes.split_first_chunk()?;
            let id = ListingId::from_bits(u128::from_be_bytes(*rest.first_chunk()?));
            Some(Position { key: i64::from_be_bytes(*key), id })
        };
        decoded()
            .filter(|position| self.cursor_at(*position) == cursor)
            .ok_or_else(|| Problem::invalid("cursor", "must be the `next_cursor` of this same search"))
    }
}
