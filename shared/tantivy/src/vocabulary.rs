//! How common terms are, and which are spelt almost alike.

use std::io;

use jiff::Timestamp;
use nearby_index::Neighbour;
use nearby_text::Field;
use rustc_hash::FxHashMap;
use tantivy::schema::IndexRecordOption;

use crate::snapshot::Snapshot;

/// Past this many live listings in a segment, the term's stored frequency is taken for the rest.
const COUNTED_EXACTLY: usize = 128;

pub fn count(snapshot: &Snapshot, terms: &[(Field, &str)], now: Timestamp) -> io::Result<Vec<u64>> {
    let now = now.as_microsecond();
    let mut by_term = vec![0; terms.len()];
    for segment in &snapshot.segments {
        for ((field, text), count) in terms.iter().zip(&mut by_term) {
            let index = segment.field(*field);
            let Some(term) = index.terms().get(text)? else { continue };
            let mut postings = index.read_block_postings_from_terminfo(&term, IndexRecordOption::Basic)?;
            let (mut live, mut unread) = (0, term.doc_freq as usize);
            while live < COUNTED_EXACTLY && !postings.docs().is_empty() {
                live += postings
                    .docs()
                    .iter()
                    .filter(|doc| segment.is_alive(**doc) && !segment.has_expired(**doc, now))
                    .count();
                unread -= postings.docs().len();
                postings.advance();
            }
            *count += (live + unread) as u64;
        }
    }
    Ok(by_term)
}

/// Two edits cost several times as much as one, so they are tried only when one finds nothing.
pub fn neighbours(snapshot: &Snapshot, field: Field, word: &str, most_edits: u8) -> io::Result<Vec<Neighbour>> {
    let mut found: FxHashMap<&str, u64> = FxHashMap::default();
    for edits in 1..=most_edits.into() {
        for segment in &snapshot.segments {
            for (near, frequency) in segment.spellings(field)?.within(word, edits).filter(|near| near.0 != word) {
                *found.entry(near).or_default() += u64::from(frequency);
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    Ok(found.into_iter().map(|(word, frequency)| Neighbour { word: word.to_owned(), frequency }).collect())
}
