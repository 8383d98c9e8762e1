//! Nearby's index on OpenSearch. It uses only what 2.19 and 3.x both have.

mod aggregations;
mod answer;
mod asking;
mod breaker;
mod bulk;
mod client;
mod common_terms;
mod counting;
mod mapping;
mod moves;
mod places;
mod query;
mod reader;
mod regions;
mod source;
mod stored_card;
mod writer;

pub use client::{OpenSearchIndex, OpenSearchSettings, Signing};
