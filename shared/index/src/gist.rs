//! A listing's words in little room: enough to rule out most searches, and never one that finds it.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nearby_domain::search::{Label, label_key};
use nearby_text::AnalysedText;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::Card;

/// Together they let about one absent term in 300 pass.
const BITS_FOR_A_TERM: usize = 12;
const PROBES: u32 = 6;

/// Something that a listing's text or labels may have.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Sign {
    /// The hash of a term, of the start of a title's word, or of a label.
    Term(u32),
    /// A word that starts so.
    Start(String),
    /// A word within so many edits.
    Like(String, u8),
}

impl Sign {
    pub(crate) fn term(text: &str) -> Self {
        Self::Term(hash(text))
    }
}

fn hash(text: &str) -> u32 {
    xxh3_64(text.as_bytes()) as u32
}

/// The byte and the bit in it, for each of a hash's places in a filter of so many bytes.
fn places(hash: u32, bytes: usize) -> impl Iterator<Item = (usize, u8)> {
    let bits = (0..PROBES).map(move |probe| xxh3_64(&(u64::from(hash) << 32 | u64::from(probe)).to_le_bytes()));
    bits.map(move |bit| ((bit / 8 % bytes.max(1) as u64) as usize, 1 << (bit % 8)))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Gist {
    /// A Bloom filter of all that [`Sign::Term`] stands for.
    #[serde(serialize_with = "to_base64", deserialize_with = "from_base64")]
    terms: Vec<u8>,
    /// Each once, separated by spaces.
    words: String,
}

fn to_base64<S: serde::Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&STANDARD.encode(bytes))
}

fn from_base64<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    STANDARD.decode(String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

impl Gist {
    pub fn of(card: Card) -> Self {
        let labels = [(Label::Type, card.kind.name()), (Label::Category, &card.category)];
        let labels = labels.map(|(label, value)| hash(&label_key(label, &label.normal_form(value))));
        let text = card.analysed();
        let terms = AnalysedText::weighted(&text.terms).map(|(term, _)| term).chain(text.title_starts.split(' '));
        let hashes: Vec<u32> = terms.map(hash).chain(labels).collect();
        let mut terms = vec![0; (hashes.len() * BITS_FOR_A_TERM).div_ceil(8)];
        for hash in hashes {
            places(hash, terms.len()).for_each(|(byte, bit)| terms[byte] |= bit);
        }
        Self { terms, words: Vec::from_iter(BTreeSet::from_iter(text.words.split(' '))).join(" ") }
    }

    pub fn bytes(&self) -> usize {
        self.terms.len() + self.words.len()
    }

    pub fn may_show(&self, sign: &Sign) -> bool {
        let mut words = self.words.split(' ');
        match sign {
            Sign::Term(hash) => {
                places(*hash, self.terms.len()).all(|(byte, bit)| self.terms.get(byte).is_none_or(|it| it & bit != 0))
            }
            Sign::Start(start) => words.any(|word| word.starts_with(start)),
            Sign::Like(typed, edits) => {
                let (length, edits) = (typed.chars().count(), usize::from(*edits));
                words.any(|word| {
                    word.chars().count().abs_diff(length) <= edits && strsim::osa_distance(word, typed) <= edits
                })
            }
        }
    }
}
