//! How common terms are, and which are spelt almost alike.

use std::io;

use jiff::Timestamp;
use nearby_index::Neighbour;
use nearby_text::Field;
use rustc_hash::FxHashMap;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, DocSet};

use crate::snapshot::{Segment, Snapshot};
use crate::weights::doc_of;

/// Past this many live listings in a segment, the term's stored frequency is taken for the rest.
const COUNTED_EXACTLY: usize = 128;

pub fn count(snapshot: &Snapshot, terms: &[(Field, &str)], now: Timestamp) -> io::Result<Vec<u64>> {
    let in_all = |(field, text): &(Field, &str)| {
        snapshot.segments.iter().map(|segment| count_in(segment, *field, text, now.as_microsecond())).sum()
    };
    terms.iter().map(in_all).collect()
}

fn count_in(segment: &Segment, field: Field, text: &str, now_micros: i64) -> io::Result<u64> {
    let count = |docs: &mut dyn Iterator<Item = DocId>, frequency: usize| {
        let shows = |doc: &DocId| segment.is_alive(*doc) && !segment.has_expired(*doc, now_micros);
        let live = docs.enumerate().filter(|(_, doc)| shows(doc)).take(COUNTED_EXACTLY);
        let (live, read) = live.fold((0, 0), |(live, _), (at, _)| (live + 1, at + 1));
        (live + if live < COUNTED_EXACTLY { 0 } else { frequency - read }) as u64
    };
    if field == Field::Terms {
        let postings = segment.arrays.weights.postings(text);
        return Ok(count(&mut postings.iter().map(doc_of), postings.len()));
    }
    let Some(term) = segment.field(field).terms().get(text)? else { return Ok(0) };
    let mut postings = segment.field(field).read_postings_from_terminfo(&term, IndexRecordOption::Basic)?;
    let docs = std::iter::successors(Some(postings.doc()), |_| Some(postings.advance()));
    Ok(count(&mut docs.take(term.doc_freq as usize), term.doc_freq as usize))
}

/// Two edits cost several times as much as one, so they are tried only when one finds nothing.
pub fn neighbours(snapshot: &Snapshot, field: Field, word: &str, most_edits: u8) -> io::Result<Vec<Neighbour>> {
    let mut found: FxHashMap<&str, u64> = FxHashMap::default();
    for edits in 1..=most_edits.into() {
        for segment in &snapshot.segments {
            for (near, frequency) in segment.typo_dictionary(field)?.within(word, edits).filter(|near| near.0 != word) {
                *found.entry(near).or_default() += u64::from(frequency);
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    Ok(found.into_iter().map(|(word, frequency)| Neighbour { word: word.to_owned(), frequency }).collect())
}
