//! A card as the value of a binary field.

use std::io::{self, Read};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use flate2::Compression;
use flate2::bufread::{DeflateDecoder, DeflateEncoder};
use nearby_index::{Card, IndexedListing};

use crate::mapping::Layout;

/// The first byte of a compressed card. Neither a packed card nor JSON starts with it.
const DEFLATED: u8 = 2;
/// A shorter card shrinks too little to be worth the time.
const LEAST_DEFLATED_BYTES: usize = 600;
/// Empty values for the fields that a card in an outdated index lacks.
const LATER_FIELDS: [u8; 16] = [0; 16];

pub fn encode(entry: &IndexedListing, layout: Layout) -> io::Result<String> {
    if layout == Layout::ById {
        return Ok(STANDARD.encode(&entry.card));
    }
    let packed = entry.packed_card()?;
    if packed.len() < LEAST_DEFLATED_BYTES {
        return Ok(STANDARD.encode(packed));
    }
    let mut deflated = vec![DEFLATED];
    DeflateEncoder::new(&packed[..], Compression::new(3)).read_to_end(&mut deflated)?;
    Ok(STANDARD.encode(deflated))
}

pub fn decode(value: &str) -> io::Result<Card> {
    // Some versions of the node leave the padding out.
    let mut bytes = STANDARD_NO_PAD.decode(value.trim_end_matches('=')).map_err(io::Error::other)?;
    if let [DEFLATED, deflated @ ..] = &bytes[..] {
        let mut packed = Vec::with_capacity(3 * deflated.len());
        DeflateDecoder::new(deflated).read_to_end(&mut packed)?;
        bytes = packed;
    }
    if !bytes.starts_with(b"{") {
        bytes.extend(LATER_FIELDS);
    }
    Card::unpack(&bytes)
}
