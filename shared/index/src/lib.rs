//! Nearby's query plan, and the search that runs it on any engine.

mod aggregation;
mod answer;
mod card;
mod card_packing;
pub mod change_summary;
mod document;
mod engine;
mod facet_count;
mod facets;
mod interest;
mod plan;
mod price_order;
mod price_ranges;
pub mod property_terms;
mod searcher;
mod spelling;
mod suggest;
mod term_filter;
mod timed_index;
mod understanding;
mod word_search;

pub use aggregation::{Aggregated, FacetStats};
pub use answer::{FurtherOut, Highlight, SearchPage, SearchResult};
pub use card::Card;
pub use document::{Document, INDEX_FORMAT, IndexedListing, LIVE, STORED_SORTS, reach_labels};
pub use engine::{IndexError, IndexReader, IndexState, IndexWriter, Neighbour, RARE, Target, WordForms};
pub use facet_count::FacetCount;
pub use interest::Interest;
pub use plan::{
    EVERY_WORD_BONUS, EngineAggregates, Found, Hit, Matching, NEARNESS_LIFT, NumberStats, QueryPlan, idf,
    nearness_range_km,
};
pub use price_ranges::currency_of_range;
pub use searcher::{Answer, Searcher};
pub use spelling::SHORTEST_LOANWORD;
pub use understanding::Understood;

#[deprecated(note = "renamed to `change_summary`")]
pub mod footprint {
    pub type Footprint = crate::change_summary::ChangeSummary;
}

#[deprecated(note = "renamed to `IndexedListing`")]
pub type Entry = IndexedListing;
