//! What an engine must do.

use async_trait::async_trait;
use jiff::Timestamp;
use nearby_domain::ListingId;
use nearby_domain::search::{Aggregations, Criteria};
use nearby_text::Field;

use crate::{Card, Document, EngineAggregates, Found, QueryPlan};

#[derive(Clone, Debug, thiserror::Error)]
pub enum IndexError {
    /// Down, overloaded or too slow: the same call may succeed later.
    #[error("the index is unavailable: {0}")]
    Unavailable(String),
    #[error("the index does not exist yet")]
    Missing,
    /// Some documents were refused, and will be again. The others were written.
    #[error("the index refused {} documents: {cause}", ids.len())]
    Refused { ids: Vec<ListingId>, cause: String },
}

impl IndexError {
    pub fn unavailable(cause: impl std::fmt::Display) -> Self {
        Self::Unavailable(cause.to_string())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Neighbour {
    pub word: String,
    /// May include deleted listings.
    pub frequency: u64,
}

/// A word that fewer listings have may be a mistake.
pub const RARE: u64 = 3;

/// The terms under which listings may have one word.
pub type WordForms = Vec<(Field, String)>;

#[async_trait]
pub trait IndexReader: Send + Sync {
    async fn search(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError>;

    /// The same search for an answer that will be cached, with a time before which none of its matches expires. That
    /// may be earlier than the first expiry, and is `None` if there is none or the engine cannot tell.
    async fn search_with_expiry(&self, plan: &QueryPlan<'_>) -> Result<(Found, Option<Timestamp>), IndexError> {
        Ok((self.search(plan).await?, None))
    }

    /// Counts values and sums up numbers over the plan's matches. Its page and its facets are empty.
    async fn aggregate(&self, _: &QueryPlan<'_>, _: &Aggregations) -> Result<EngineAggregates, IndexError> {
        Err(IndexError::unavailable("this engine has no aggregations"))
    }

    /// False only if all prices are known to be in one currency, which spares a sort by price the count of them.
    fn may_mix_currencies(&self) -> bool {
        true
    }

    /// How many listings have each of these terms: exactly where they are few, and for a common term
    /// perhaps with some that are deleted or expired.
    async fn count(&self, terms: &[(Field, &str)], now: Timestamp) -> Result<Vec<u64>, IndexError>;

    /// For each word, how many listings have its commonest form. From [`RARE`] on, an engine may give an estimate,
    /// or count only around the place of `criteria`.
    async fn count_words(&self, words: &[WordForms], _: &Criteria, now: Timestamp) -> Result<Vec<u64>, IndexError> {
        let terms = Vec::from_iter(words.iter().flatten().map(|(field, term)| (*field, term.as_str())));
        let mut counts = self.count(&terms, now).await?.into_iter();
        Ok(words.iter().map(|forms| counts.by_ref().take(forms.len()).max().unwrap_or(0)).collect())
    }

    /// For each word, the field's other terms within so many edits. Those further than the nearest may be left out.
    async fn neighbours(&self, field: Field, words: &[(&str, u8)]) -> Result<Vec<Vec<Neighbour>>, IndexError>;

    /// Whether its calls compute rather than wait. They then need a runtime with several threads.
    fn is_in_process(&self) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexState {
    Ready,
    /// Made with another [`crate::INDEX_FORMAT`].
    Outdated,
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The index that is searched, and the one being rebuilt if there is one.
    Live,
    Rebuild,
}

#[async_trait]
pub trait IndexWriter: Send + Sync {
    async fn state(&self) -> Result<IndexState, IndexError>;

    /// Returns once searches show the documents, or later versions of them.
    async fn write(&self, documents: Vec<Document>, target: Target) -> Result<(), IndexError>;

    /// What searches now show of these listings.
    async fn cards(&self, ids: &[ListingId]) -> Result<Vec<Card>, IndexError>;

    /// Makes an empty index of this name that gets every write from now on. If no index is being searched,
    /// searches use it at once. Safe to repeat.
    async fn begin_rebuild(&self, name: &str) -> Result<(), IndexError>;

    /// Turns searches to the rebuilt index in one step, and deletes the old one. Safe to repeat.
    /// Fails with [`IndexError::Missing`] if that index is gone.
    async fn finish_rebuild(&self, name: &str) -> Result<(), IndexError>;
}
