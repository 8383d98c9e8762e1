//! A Bloom filter of a listing's terms. The cache uses it to tell which searches a change cannot affect.
//! It may report a term that the listing lacks, but never misses one that it has.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nearby_domain::search::{Label, label_key};
use nearby_text::AnalysedText;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::card::Card;

/// With [`HASH_FUNCTIONS`], this gives about one false positive in 300.
const BITS_FOR_A_TERM: usize = 12;
const HASH_FUNCTIONS: u32 = 6;

/// One question to a [`TermFilter`]: does the listing have this term or word?
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum TermProbe {
    /// The hash of a term, of the start of a title's word, or of a label.
    Term(u32),
    /// Any word with this prefix.
    Start(String),
    /// Any word within this edit distance of the given one.
    Like(String, u8),
}

impl TermProbe {
    pub(crate) fn term(text: &str) -> Self {
        Self::Term(hash(text))
    }
}

fn hash(text: &str) -> u32 {
    xxh3_64(text.as_bytes()) as u32
}

/// The bits that a hash sets in a filter of this size, each as a byte's index and a mask.
fn bit_positions(hash: u32, bytes: usize) -> impl Iterator<Item = (usize, u8)> {
    let bits = (0..HASH_FUNCTIONS).map(move |seed| xxh3_64(&(u64::from(hash) << 32 | u64::from(seed)).to_le_bytes()));
    bits.map(move |bit| ((bit / 8 % bytes.max(1) as u64) as usize, 1 << (bit % 8)))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TermFilter {
    /// A Bloom filter of all that [`TermProbe::Term`] stands for.
    #[serde(serialize_with = "to_base64", deserialize_with = "from_base64")]
    terms: Vec<u8>,
    /// The listing's distinct words, separated by spaces, for prefix and edit-distance probes.
    words: String,
}

fn to_base64<S: serde::Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&STANDARD.encode(bytes))
}

fn from_base64<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    STANDARD.decode(String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

impl TermFilter {
    pub fn of(card: Card) -> Self {
        let labels = [(Label::Type, card.kind.name()), (Label::Category, &card.category)];
        let labels = labels.map(|(label, value)| hash(&label_key(label, &label.normal_form(value))));
        let text = card.analysed();
        let terms = AnalysedText::weighted(&text.terms).map(|(term, _)| term).chain(text.title_starts.split(' '));
        let hashes: Vec<u32> = terms.map(hash).chain(labels).collect();
        let mut terms = vec![0; (hashes.len() * BITS_FOR_A_TERM).div_ceil(8)];
        for hash in hashes {
            bit_positions(hash, terms.len()).for_each(|(byte, bit)| terms[byte] |= bit);
        }
        Self { terms, words: Vec::from_iter(BTreeSet::from_iter(text.words.split(' '))).join(" ") }
    }

    pub fn bytes(&self) -> usize {
        self.terms.len() + self.words.len()
    }

    pub fn may_match(&self, probe: &TermProbe) -> bool {
        let mut words = self.words.split(' ');
        match probe {
            TermProbe::Term(hash) => bit_positions(*hash, self.terms.len())
                .all(|(byte, bit)| self.terms.get(byte).is_none_or(|it| it & bit != 0)),
            TermProbe::Start(start) => words.any(|word| word.starts_with(start)),
            TermProbe::Like(typed, edits) => {
                let length = typed.chars().count();
                let edits = usize::from(*edits);
                words.any(|word| {
                    word.chars().count().abs_diff(length) <= edits && strsim::osa_distance(word, typed) <= edits
                })
            }
        }
    }
}
