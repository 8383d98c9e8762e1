//! Cursors: where a page ended, with a checksum that ties it to the search that it came from.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;

use crate::ListingId;

/// A place in the order of results. Both parts ascend; what `key` stands for depends on the sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Position {
    pub key: i64,
    pub id: ListingId,
}

pub fn encode(position: Position, checksum: u64) -> String {
    let parts = [&position.key.to_be_bytes()[..], &position.id.bits().to_be_bytes(), &checksum.to_be_bytes()];
    URL_SAFE_NO_PAD.encode(parts.concat())
}

/// Leaves the checksum unchecked.
pub fn decode(cursor: &str) -> Option<Position> {
    let bytes = URL_SAFE_NO_PAD.decode(cursor).ok()?;
    let (key, rest) = bytes.split_first_chunk()?;
    let id = ListingId::from_bits(u128::from_be_bytes(*rest.first_chunk()?));
    Some(Position { key: i64::from_be_bytes(*key), id })
}
