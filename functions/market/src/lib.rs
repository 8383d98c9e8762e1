//! Nearby's market function.
