//! The listings of each weighted term.
//!
//! Tantivy takes a term's weight only by being given the term that many times, and its dictionary is slow to build
//! for pairs of words, most of which occur once. These terms are only ever looked up whole, so they go by a hash.
//!
//! The file holds the postings by term and document (four bytes each), then the terms' hashes in order (eight), then
//! where each term's postings end (four), then the count of terms (four).

use std::io::{self, Write};

use itertools::Itertools;
use nearby_text::{AnalysedText, position_of_hash};
use tantivy::directory::OwnedBytes;
use tantivy::{DocId, SegmentReader};
use xxhash_rust::xxh3::xxh3_64;

use crate::side_file::{self, SideFileWriter, take_count, take_end};

const MOST_DOCUMENTS: DocId = 1 << 24;

/// A document's number in the upper three bytes, and the term's weight in it in the lowest.
pub type Posting = [u8; 4];

fn posting(doc: DocId, weight: u8) -> Posting {
    (doc << 8 | u32::from(weight)).to_le_bytes()
}

#[inline]
pub fn doc_of(posting: &Posting) -> DocId {
    u32::from_le_bytes(*posting) >> 8
}

#[inline]
pub fn weight_of(posting: &Posting) -> u8 {
    posting[0]
}

pub struct Weights {
    postings: OwnedBytes,
    hashes: OwnedBytes,
    ends: OwnedBytes,
}

impl Weights {
    pub fn of(segment: &SegmentReader) -> tantivy::Result<Self> {
        Ok(Self::in_file(side_file::open::<WeightsWriter>(segment)?)?)
    }

    fn in_file(mut file: OwnedBytes) -> io::Result<Self> {
        let terms = take_count(&mut file)?;
        let ends = take_end(&mut file, terms * size_of::<u32>())?;
        Ok(Self { ends, hashes: take_end(&mut file, terms * size_of::<u64>())?, postings: file })
    }

    /// In the order of their documents, deleted ones included.
    pub fn postings(&self, term: &str) -> &[Posting] {
        let hashes = self.hashes.as_chunks().0;
        let wanted = xxh3_64(term.as_bytes());
        let at = position_of_hash(hashes, wanted, |hash| u64::from_le_bytes(*hash));
        if hashes.get(at) == Some(&wanted.to_le_bytes()) { self.postings_at(at) } else { &[] }
    }

    fn postings_at(&self, at: usize) -> &[Posting] {
        let end = |at: usize| u32::from_le_bytes(self.ends.as_chunks().0[at]) as usize;
        self.postings.as_chunks().0.get(at.checked_sub(1).map_or(0, end)..end(at)).unwrap_or_default()
    }

    fn terms(&self) -> impl Iterator<Item = (u64, &[Posting])> {
        let hashes = self.hashes.as_chunks().0.iter().enumerate();
        hashes.map(|(at, hash)| (u64::from_le_bytes(*hash), self.postings_at(at)))
    }
}

/// `postings` are in the order of the file.
fn write_file(postings: impl Iterator<Item = (u64, Posting)>, file: &mut impl Write) -> io::Result<()> {
    let mut hashes = Vec::new();
    let mut ends = Vec::new();
    let mut written = 0u32;
    for (hash, posting) in postings {
        if hashes.last() != Some(&hash.to_le_bytes()) {
            hashes.push(hash.to_le_bytes());
            ends.push([0; 4]);
        }
        file.write_all(&posting)?;
        written = written.checked_add(1).ok_or_else(too_large)?;
        ends[hashes.len() - 1] = written.to_le_bytes();
    }
    let count = (hashes.len() as u32).to_le_bytes();
    [hashes.as_flattened(), ends.as_flattened(), &count].into_iter().try_for_each(|part| file.write_all(part))
}

/// A merge that fails leaves its segments as they are.
fn too_large() -> io::Error {
    io::Error::other("the segment would be too large")
}

#[derive(Default)]
pub struct WeightsWriter {
    postings: Vec<(u64, Posting)>,
}

impl SideFileWriter for WeightsWriter {
    const EXTENSION: &'static [&'static str; 1] = &["weights"];

    fn add(&mut self, doc: DocId, terms: &[u8]) -> io::Result<()> {
        for (term, weight) in AnalysedText::weighted(str::from_utf8(terms).map_err(io::Error::other)?) {
            self.postings.push((xxh3_64(term.as_bytes()), posting(doc, weight.try_into().map_err(io::Error::other)?)));
        }
        Ok(())
    }

    fn bytes_held(&self) -> usize {
        size_of_val(&self.postings[..])
    }

    fn write(mut self, file: &mut impl Write) -> io::Result<()> {
        self.postings.sort_by_key(|(hash, _)| *hash);
        // Two terms of a listing could be made to share a hash.
        self.postings.dedup_by_key(|(hash, posting)| (*hash, doc_of(posting)));
        write_file(self.postings.into_iter(), file)
    }

    fn merge(segments: &[SegmentReader], file: &mut impl Write) -> tantivy::Result<()> {
        let mut sources = Vec::new();
        let mut next = 0..;
        for segment in segments {
            let renumbered = (0..segment.max_doc()).map(|doc| if segment.is_deleted(doc) { None } else { next.next() });
            sources.push((Weights::of(segment)?, Vec::from_iter(renumbered)));
        }
        if next.start > MOST_DOCUMENTS {
            return Err(too_large().into());
        }
        let terms = sources.iter().enumerate().map(|(at, (weights, _))| weights.terms().map(move |term| (at, term)));
        let terms = terms.kmerge_by(|(a_at, (a, _)), (b_at, (b, _))| (a, a_at) < (b, b_at));
        let postings = terms.flat_map(|(at, (hash, postings))| {
            let renumbered = &sources[at].1;
            postings
                .iter()
                .filter_map(move |old| Some((hash, posting(renumbered[doc_of(old) as usize]?, weight_of(old)))))
        });
        Ok(write_file(postings, file)?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_map, vec};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const VOCABULARY: usize = 2_000;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(7), ..ProptestConfig::default() })]

        #[test]
        fn each_term_gives_back_its_listings_and_weights(
            documents in prop_oneof![0..4usize, 0..600usize]
                .prop_flat_map(|count| vec(btree_map(0..VOCABULARY, 1..=u8::MAX, 0..9), count))
        ) {
            let mut writer = WeightsWriter::default();
            let mut expected = vec![Vec::new(); VOCABULARY];
            for (doc, terms) in (0..).zip(documents) {
                terms.iter().for_each(|(term, weight)| expected[*term].push((doc, *weight)));
                let text = terms.iter().map(|(term, weight)| format!("т{term}|{weight}")).join(" ");
                writer.add(doc, text.as_bytes()).unwrap();
            }
            let mut file = Vec::new();
            writer.write(&mut file).unwrap();
            let weights = Weights::in_file(OwnedBytes::new(file)).unwrap();
            for (term, expected) in expected.iter().enumerate() {
                let found = weights.postings(&format!("т{term}")).iter().map(|it| (doc_of(it), weight_of(it)));
                prop_assert_eq!(&Vec::from_iter(found), expected);
            }
        }
    }

    #[test]
    fn a_file_that_is_cut_short_is_refused() {
        for file in [&[][..], &[1, 2], &[9, 0, 0, 0]] {
            assert!(Weights::in_file(OwnedBytes::new(file)).is_err());
        }
    }
}
