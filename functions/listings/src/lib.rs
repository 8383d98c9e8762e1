//! Nearby's listings function.
