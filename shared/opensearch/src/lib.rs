//! Nearby's index on OpenSearch.
