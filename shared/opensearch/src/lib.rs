//! Nearby's index on OpenSearch. It uses only what 2.19 and 3.x both have.

mod aggregations;
mod breaker;
mod client;
mod mapping;
mod query;
mod reader;
mod writer;

pub use client::{OpenSearchIndex, OpenSearchSettings, Signing};
