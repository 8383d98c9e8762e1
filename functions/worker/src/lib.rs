//! Nearby's worker function.
