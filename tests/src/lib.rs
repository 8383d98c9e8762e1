//! Nearby's tests across crates.
