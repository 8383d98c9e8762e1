//! Nearby's search function.
