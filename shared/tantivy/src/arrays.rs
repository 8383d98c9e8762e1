//! The values that nearly every search reads, decoded into plain arrays.
//!
//! They are built once for a segment. Deleting documents does not change them.

use std::sync::OnceLock;

use nearby_index::STORED_SORTS;
use nearby_text::Field;
use tantivy::{DocId, SegmentReader};

use crate::cards::Cards;
use crate::columns::values;
use crate::expiries::Expiries;
use crate::place_tree::PlaceTree;
use crate::schema::{AXES, Fields};
use crate::sphere::Place;
use crate::typo_dictionary::TypoDictionary;
use crate::weights::Weights;

const KEYS_TO_A_FLOOR: usize = 128;

pub struct SegmentArrays {
    pub weights: Weights,
    pub cards: Cards,
    pub places: Vec<Place>,
    pub place_tree: PlaceTree,
    pub prices: Vec<i64>,
    pub expiries: Expiries,
    pub qualities: Vec<f32>,
    pub best_quality: f32,
    pub default_sort_keys: SortKeys,
    pub words: TypoDictionary,
    /// Only suggestions with a typo need these.
    pub title_starts: OnceLock<TypoDictionary>,
}

impl SegmentArrays {
    pub fn of(reader: &SegmentReader, fields: &Fields) -> tantivy::Result<Self> {
        let weights = Weights::of(reader)?;
        let cards = Cards::of(reader)?;
        let whole = |name: &str| tantivy::Result::Ok(Vec::from_iter(values::<i64>(reader, name)?.iter()));
        let x = whole(AXES[0])?;
        let y = whole(AXES[1])?;
        let z = whole(AXES[2])?;
        let places: Vec<Place> = (0..x.len()).map(|doc| [x[doc], y[doc], z[doc]].map(|axis| axis as i32)).collect();
        let qualities: Vec<f32> = values::<f64>(reader, "quality")?.iter().map(|quality| quality as f32).collect();
        Ok(Self {
            weights,
            cards,
            place_tree: PlaceTree::of(&places),
            places,
            prices: whole("price")?,
            expiries: Expiries::of(reader)?,
            best_quality: qualities.iter().copied().fold(0.0, f32::max),
            qualities,
            default_sort_keys: SortKeys::of(whole(STORED_SORTS[0].1)?),
            words: TypoDictionary::of(&*reader.inverted_index(fields.text[Field::Words as usize])?)?,
            title_starts: OnceLock::new(),
        })
    }
}

/// Each document's sort key, and the smallest key (the floor) of each block of documents. Ranking skips a document
/// whose floor is already too large.
pub struct SortKeys {
    keys: Vec<i64>,
    floors: Vec<i64>,
}

impl SortKeys {
    fn of(keys: Vec<i64>) -> Self {
        Self { floors: keys.chunks(KEYS_TO_A_FLOOR).filter_map(|run| run.iter().copied().min()).collect(), keys }
    }

    #[inline]
    pub fn exact(&self, doc: DocId) -> i64 {
        self.keys[doc as usize]
    }

    #[inline]
    pub fn floor(&self, doc: DocId) -> i64 {
        self.floors[doc as usize / KEYS_TO_A_FLOOR]
    }
}
