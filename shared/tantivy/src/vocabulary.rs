//! How common terms are, and which are spelt almost alike.

use std::io;
use std::sync::LazyLock;

use jiff::Timestamp;
use levenshtein_automata::{DFA, Distance, LevenshteinAutomatonBuilder, SINK_STATE};
use nearby_index::Neighbour;
use nearby_text::Field;
use rustc_hash::FxHashMap;
use tantivy::schema::IndexRecordOption;
use tantivy_fst::Automaton;

use crate::snapshot::Snapshot;

/// Past this many live listings in a segment, the term's stored frequency is taken for the rest.
const COUNTED_EXACTLY: usize = 128;

pub fn count(snapshot: &Snapshot, terms: &[&str], now: Timestamp) -> io::Result<Vec<u64>> {
    let now = now.as_microsecond();
    let mut by_term = vec![0; terms.len()];
    for segment in &snapshot.segments {
        let index = segment.field(Field::Terms);
        for (text, count) in terms.iter().zip(&mut by_term) {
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

/// Two edits cost ten times as much as one, so they are tried only when one finds nothing.
pub fn neighbours(snapshot: &Snapshot, field: Field, word: &str, most_edits: u8) -> io::Result<Vec<Neighbour>> {
    static BUILDERS: LazyLock<[LevenshteinAutomatonBuilder; 2]> =
        LazyLock::new(|| [1, 2].map(|edits| LevenshteinAutomatonBuilder::new(edits, true)));
    let mut found: FxHashMap<String, u64> = FxHashMap::default();
    for builder in BUILDERS.iter().take(most_edits.into()) {
        let automaton = builder.build_dfa(word);
        for segment in &snapshot.segments {
            let mut stream = segment.field(field).terms().search(WithinEdits(&automaton)).into_stream()?;
            while let Some((near, term)) = stream.next() {
                *found.entry(String::from_utf8_lossy(near).into_owned()).or_default() += u64::from(term.doc_freq);
            }
        }
        found.retain(|near, _| near != word && near.chars().all(char::is_alphabetic));
        if !found.is_empty() {
            break;
        }
    }
    Ok(found.into_iter().map(|(word, frequency)| Neighbour { word, frequency }).collect())
}

struct WithinEdits<'a>(&'a DFA);

impl Automaton for WithinEdits<'_> {
    type State = u32;

    fn start(&self) -> u32 {
        self.0.initial_state()
    }

    fn is_match(&self, state: &u32) -> bool {
        matches!(self.0.distance(*state), Distance::Exact(_))
    }

    fn can_match(&self, state: &u32) -> bool {
        *state != SINK_STATE
    }

    fn accept(&self, state: &u32, byte: u8) -> u32 {
        self.0.transition(*state, byte)
    }
}
