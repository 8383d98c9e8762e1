//! The file of cards. A card is the part of a listing that a search result shows. One card can be read without
//! decompressing its neighbours or parsing JSON.
//!
//! The file holds the cards, then where each ends (eight bytes), then their count (four).

use std::io::{self, Write};

use nearby_index::Card;
use tantivy::directory::OwnedBytes;
use tantivy::{DocId, SegmentReader};

use crate::side_file::{self, SideFileWriter, take_count, take_end};

const CACHE_LINE_BYTES: usize = 64;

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
        Some(self.packed(doc)?).filter(|bytes| !bytes.is_empty()).map(Card::unpack).transpose()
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
