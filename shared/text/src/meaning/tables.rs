//! The tables that the build script makes. Each is sorted by its big-endian key, and is searched where it lies.

use super::keys::FIRST_NAME_PHRASE;
use crate::sorted_hashes::position_of_hash;

/// It refers to other concepts by their positions.
struct ConceptRow {
    id: &'static str,
    broader: Option<u16>,
    similar: &'static [u16],
    has_narrower: bool,
    is_service: bool,
}

static CONCEPTS: &[ConceptRow] = include!(concat!(env!("OUT_DIR"), "/concepts.rs"));
/// A row is a name's key (8 bytes), its concept (2) and its spelling's key (2).
static NAMES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/names.bin"));
/// A row is a word's key (8 bytes), a concept (2), the number of its phrase (1), and its position in that phrase
/// and the phrase's length (4 bits each).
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

    fn row(self) -> &'static ConceptRow {
        &CONCEPTS[usize::from(self.0)]
    }

    pub fn id(self) -> &'static str {
        self.row().id
    }

    /// The term of the listings that name it or a narrower concept.
    pub fn term(self) -> String {
        [TERM_PREFIX, self.id()].concat()
    }

    /// As [`Self::term`], without the listings that may only be its accessories.
    pub(crate) fn thing_term(self) -> String {
        [TERM_PREFIX, self.id(), TERM_PREFIX].concat()
    }

    /// The term of the listings that name it and nothing narrower, such as a lawyer of no special field.
    pub(crate) fn general_term(self) -> Option<String> {
        self.row().has_narrower.then(|| [TERM_PREFIX, TERM_PREFIX, self.id()].concat())
    }

    pub(crate) fn is_service(self) -> bool {
        self.row().is_service
    }

    pub(crate) fn broader(self) -> Option<Self> {
        self.row().broader.map(Self)
    }

    /// What most people would take in its place.
    pub(crate) fn similar(self) -> impl Iterator<Item = Self> {
        self.row().similar.iter().copied().map(Self)
    }

    pub fn is_term(term: &str) -> bool {
        term.len() > TERM_PREFIX.len() && term.starts_with(TERM_PREFIX)
    }

    /// The concept itself, then each broader one.
    pub(crate) fn and_broader(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |concept| concept.broader()).take(MOST_LEVELS)
    }
}

/// A word in one of a concept's needs, or in one of its names.
pub(super) struct NeedWord {
    pub concept: Concept,
    pub phrase: u8,
    pub is_in_a_name: bool,
    pub position: u8,
    pub words_in_phrase: u8,
}

fn rows(table: &'static [u8], key: u64) -> impl Iterator<Item = (Concept, [u8; 2])> {
    let rows = table.as_chunks::<12>().0;
    let key_of = |row: &[u8; 12]| row.first_chunk().map_or(0, |key| u64::from_be_bytes(*key));
    let first = position_of_hash(rows, key, key_of);
    let rows = rows[first..].iter().take_while(move |row| key_of(row) == key);
    rows.map(|row| (Concept(u16::from_be_bytes([row[8], row[9]])), [row[10], row[11]]))
}

/// The concepts that have a name with this key, each with the key of that name's spelling.
pub(super) fn named(key: u64) -> impl Iterator<Item = (Concept, u16)> {
    rows(NAMES, key).map(|(concept, spelling)| (concept, u16::from_be_bytes(spelling)))
}

/// In the order of the concepts.
pub(super) fn need_words(key: u64) -> impl Iterator<Item = NeedWord> {
    rows(NEEDS, key).map(|(concept, [phrase, place])| NeedWord {
        concept,
        phrase,
        is_in_a_name: phrase >= FIRST_NAME_PHRASE,
        position: place >> 4,
        words_in_phrase: place & 0xf,
    })
}

pub(super) fn has_word(key: u32) -> bool {
    let rows = WORDS.as_chunks::<4>().0;
    let at = position_of_hash(rows, u64::from(key) << 32, |row| u64::from(u32::from_be_bytes(*row)) << 32);
    rows.get(at) == Some(&key.to_be_bytes())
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
    fn a_change_of_the_thesaurus_comes_with_a_new_analyser_version() {
        let concepts = Vec::from_iter(CONCEPTS.iter().map(|row| (row.id, row.broader, row.is_service)));
        let digest = xxhash_rust::xxh3::xxh3_64(&[NAMES, NEEDS, format!("{concepts:?}").as_bytes()].concat());
        let why = "indexes hold the concepts, so raise ANALYSER_VERSION to have them rebuilt, and update this test";
        assert_eq!((crate::ANALYSER_VERSION, digest), (3, 2502353492335598352), "{why}");
    }
}
