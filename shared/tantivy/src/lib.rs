//! Nearby's embedded index on Tantivy.
