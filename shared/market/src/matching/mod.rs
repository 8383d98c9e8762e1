//! Search in reverse: from a listing to the saved searches and wanted listings that would find it.
//!
//! Each [`Watch`] is filed under the area around its centre and under the terms of one of its words. A listing looks
//! only under its own terms in the areas around it, and the few watches found there are then tested in full.

mod areas;
mod files;
mod matcher;
mod watch;
mod words;

pub(crate) use matcher::Matcher;
pub(crate) use watch::watches_of;
pub use watch::{Source, Watch, saved_by, saved_search_count};
pub use words::Wording;
