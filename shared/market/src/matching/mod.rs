//! Search in reverse: from a listing to the saved searches and wanted listings that would find it.
//!
//! A [`Watch`] is either of those. Watches have an inverted index, keyed by the map area of the watch's centre and by
//! the hashed terms (buckets) of one of its words. A listing reads only the posting lists of its own terms in the areas
//! around it, and the few watches found there are then tested in full.

mod areas;
mod matcher;
mod postings;
mod refiling;
mod watch;
mod words;

pub(crate) use matcher::Matcher;
pub(crate) use watch::watches_of;
pub use watch::{Source, Watch, saved_by, saved_search_count};
pub use words::MatchingSynonyms;

#[deprecated(note = "renamed to `MatchingSynonyms`")]
pub type Wording = MatchingSynonyms;
