//! The tables that the build script makes. Each is sorted by its big-endian key, and is searched where it lies.

/// Each concept's id, and the position of its broader concept.
static CONCEPTS: &[(&str, Option<u16>)] = include!(concat!(env!("OUT_DIR"), "/concepts.rs"));
/// A row is a name's key (8 bytes), its concept (2) and its spelling's key (2).
static NAMES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/names.bin"));
/// A row is a word's key (8 bytes), a concept (2), the number of its need (1) and how many words that has (1).
static NEEDS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/needs.bin"));
/// A row is a real word's key (4 bytes).
static WORDS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/words.bin"));

/// No word starts with this sign, so a user cannot type a concept's term.
const TERM_PREFIX: &str = "@";
/// Also ends the walk if a data file should make a circle.
const MOST_LEVELS: usize = 8;

/// A thing or service of the thesaurus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Concept(u16);

impl Concept {
    pub(crate) fn count() -> usize {
        CONCEPTS.len()
    }

    pub fn id(self) -> &'static str {
        CONCEPTS[usize::from(self.0)].0
    }

    pub fn term(self) -> String {
        [TERM_PREFIX, self.id()].concat()
    }

    pub fn is_term(term: &str) -> bool {
        term.len() > TERM_PREFIX.len() && term.starts_with(TERM_PREFIX)
    }

    /// The concept itself, then each broader one.
    pub(crate) fn and_broader(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |concept| CONCEPTS[usize::from(concept.0)].1.map(Self)).take(MOST_LEVELS)
    }
}

/// A word in one of a concept's needs, or in one of its names.
pub(super) struct NeedWord {
    pub concept: Concept,
    /// Counted from 1. It is 0 for a word of a name.
    pub need: u8,
    pub words_in_need: u8,
}

fn rows(table: &'static [u8], key: u64) -> impl Iterator<Item = (Concept, [u8; 2])> {
    let rows = table.as_chunks::<12>().0;
    let key_of = |row: &[u8; 12]| row.first_chunk().map_or(0, |key| u64::from_be_bytes(*key));
    let first = rows.partition_point(|row| key_of(row) < key);
    let rows = rows[first..].iter().take_while(move |row| key_of(row) == key);
    rows.map(|row| (Concept(u16::from_be_bytes([row[8], row[9]])), [row[10], row[11]]))
}

/// The concepts that have a name with this key, each with the key of that name's spelling.
pub(super) fn named(key: u64) -> impl Iterator<Item = (Concept, u16)> {
    rows(NAMES, key).map(|(concept, spelling)| (concept, u16::from_be_bytes(spelling)))
}

/// In the order of the concepts.
pub(super) fn need_words(key: u64) -> impl Iterator<Item = NeedWord> {
    rows(NEEDS, key).map(|(concept, [need, words_in_need])| NeedWord { concept, need, words_in_need })
}

pub(super) fn has_word(key: u32) -> bool {
    WORDS.as_chunks::<4>().0.binary_search_by_key(&key, |row| u32::from_be_bytes(*row)).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_concept_reaches_a_top_concept() {
        assert!(Concept::count() >= 2_000);
        for concept in (0..Concept::count() as u16).map(Concept) {
            assert!(concept.and_broader().count() < MOST_LEVELS, "{}", concept.id());
        }
    }

    #[test]
    fn a_change_of_names_comes_with_a_new_analyser_version() {
        let digest = xxhash_rust::xxh3::xxh3_64(&[NAMES, format!("{CONCEPTS:?}").as_bytes()].concat());
        let why = "indexes hold the concepts, so raise ANALYSER_VERSION to have them rebuilt, and update this test";
        assert_eq!((crate::ANALYSER_VERSION, digest), (2, 0), "{why}");
    }
}
