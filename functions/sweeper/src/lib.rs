//! Nearby's sweeper function.
