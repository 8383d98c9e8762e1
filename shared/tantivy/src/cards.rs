//! The file of cards. A card is the part of a listing that a search result shows. One card can be read without
//! decompressing its neighbours or parsing JSON.
//!
//! The file holds the cards, then where each ends (eight bytes), then their count (four).

use std::io::{self, Write};

use nearby_domain::Money;
use nearby_index::Card;
use serde_json::{Map, Value};
use tantivy::directory::OwnedBytes;
use tantivy::{DocId, SegmentReader};

use crate::side_file::{self, SideFileWriter, take_count, take_end};

const CACHE_LINE_BYTES: usize = 64;

/// `Card`'s own serde form leaves empty fields out, which a format without names cannot read back.
macro_rules! card_layout {
    ($($field:ident)*, amounts: $($amount:ident)*) => {
        pub fn pack(card: &Card) -> io::Result<Vec<u8>> {
            let mut bytes = Vec::with_capacity(512);
            $(postcard::to_extend(&card.$field, &mut bytes).map_err(io::Error::other)?;)*
            $(postcard::to_extend(&card.$amount.map(Money::cents), &mut bytes).map_err(io::Error::other)?;)*
            // As JSON, since they have no fixed shape.
            let specifications = card.specifications.as_ref().map(serde_json::to_string).transpose()?;
            postcard::to_extend(&specifications, &mut bytes).map_err(io::Error::other)?;
            Ok(bytes)
        }

        fn unpack(bytes: &[u8]) -> io::Result<Card> {
            let mut source = postcard::Deserializer::from_bytes(bytes);
            Ok(Card {
                $($field: serde::Deserialize::deserialize(&mut source).map_err(io::Error::other)?,)*
                $($amount: amount(serde::Deserialize::deserialize(&mut source).map_err(io::Error::other)?),)*
                specifications: specifications(serde::Deserialize::deserialize(&mut source).map_err(io::Error::other)?)?,
            })
        }
    };
}

card_layout!(
    id kind title description category subcategory currency price_unit price_type rate_type listing_type condition brand
    model service_type tags search_keywords organization_id external_id expires_at location reach_km remote_service
    images user_id user_name organization_name rating review_count verified featured,
    amounts: price rate
);

fn specifications(json: Option<&str>) -> io::Result<Option<Map<String, Value>>> {
    Ok(json.map(serde_json::from_str).transpose()?)
}

fn amount(cents: Option<u64>) -> Option<Money> {
    Money::try_from(cents? as f64 / 100.0).ok()
}

pub struct Cards {
    packed: OwnedBytes,
    ends: OwnedBytes,
}

impl Cards {
    pub fn of(segment: &SegmentReader) -> tantivy::Result<Self> {
        let mut packed = side_file::open::<CardsWriter>(segment)?;
        let count = take_count(&mut packed)?;
        Ok(Self { ends: take_end(&mut packed, count * size_of::<u64>())?, packed })
    }

    fn packed(&self, doc: DocId) -> io::Result<&[u8]> {
        let end = |doc: DocId| Some(u64::from_le_bytes(*self.ends.as_chunks().0.get(doc as usize)?) as usize);
        let span = doc.checked_sub(1).map_or(Some(0), end).zip(end(doc));
        span.and_then(|(start, end)| self.packed.get(start..end)).ok_or_else(|| io::Error::other("a card is missing"))
    }

    /// Reads a byte of each cache line, so that the processor fetches all cards of a result page in parallel.
    pub fn prefetch(&self, doc: DocId) {
        let lines = self.packed(doc).unwrap_or_default().iter().step_by(CACHE_LINE_BYTES);
        std::hint::black_box(lines.fold(0, |all, byte| all ^ byte));
    }

    /// `None` for a tombstone.
    pub fn get(&self, doc: DocId) -> io::Result<Option<Card>> {
        Some(self.packed(doc)?).filter(|bytes| !bytes.is_empty()).map(unpack).transpose()
    }
}

#[derive(Default)]
pub struct CardsWriter {
    packed: Vec<u8>,
    ends: Vec<u64>,
}

fn write_ends(ends: &[u64], file: &mut impl Write) -> io::Result<()> {
    ends.iter().try_for_each(|end| file.write_all(&end.to_le_bytes()))?;
    file.write_all(&(ends.len() as u32).to_le_bytes())
}

impl SideFileWriter for CardsWriter {
    const EXTENSION: &'static [&'static str; 1] = &["cards"];
    const VERIFIES_SOURCES: bool = true;

    fn add(&mut self, _: DocId, packed: &[u8]) -> io::Result<()> {
        self.packed.extend(packed);
        self.ends.push(self.packed.len() as u64);
        Ok(())
    }

    fn bytes_held(&self) -> usize {
        self.packed.len() + size_of_val(&self.ends[..])
    }

    fn write(self, file: &mut impl Write) -> io::Result<()> {
        file.write_all(&self.packed)?;
        write_ends(&self.ends, file)
    }

    fn merge(segments: &[SegmentReader], file: &mut impl Write) -> tantivy::Result<()> {
        let mut ends = Vec::new();
        for segment in segments {
            let cards = Cards::of(segment)?;
            for doc in segment.doc_ids_alive() {
                let packed = cards.packed(doc)?;
                file.write_all(packed)?;
                ends.push(ends.last().unwrap_or(&0) + packed.len() as u64);
            }
        }
        Ok(write_ends(&ends, file)?)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_card_comes_back_as_it_was() {
        let bare = json!({"id": "019b3a00-0000-7000-8000-000000000001", "type": "service", "title": "Фургон \"XL\"",
            "category": "vans", "currency": "EUR", "user_id": "u", "verified": true, "featured": false});
        let more = json!({"description": "d", "subcategory": "s", "price": 99_999_999.99, "price_unit": "pu",
            "price_type": "pt", "rate": 0.07, "rate_type": "rt", "listing_type": "lt", "condition": "c", "brand": "b",
            "model": "m", "service_type": "st", "tags": ["a", "b"], "search_keywords": ["k"], "organization_id": "o",
            "external_id": "e", "expires_at": "2027-03-01T12:00:00.000001Z", "location": {"lat": -0.1, "lng": 179.9},
            "reach_km": 2.5, "remote_service": true, "images": ["http://127.0.0.1/i"], "user_name": "n",
            "organization_name": "on", "rating": 4.25, "review_count": 3, "specifications": {"z": [1.5, "ä"], "a": {}}});
        let mut full = bare.clone();
        full.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        for card in [bare, full] {
            let packed = pack(&serde_json::from_value(card.clone()).unwrap()).unwrap();
            assert_eq!(json!(unpack(&packed).unwrap()), card);
            assert!(unpack(&packed[..packed.len() - 1]).is_err());
        }
    }
}
