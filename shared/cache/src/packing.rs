//! Compression of what the cache table holds, since DynamoDB charges by the kilobyte.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;

/// `None` if the result has more than `most_bytes`.
pub fn pack(bytes: &[u8], most_bytes: usize) -> Option<Vec<u8>> {
    let mut packer = DeflateEncoder::new(Vec::new(), Compression::new(3));
    packer.write_all(bytes).ok()?;
    packer.finish().ok().filter(|packed| packed.len() <= most_bytes)
}

pub fn unpack(packed: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    DeflateDecoder::new(packed).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
