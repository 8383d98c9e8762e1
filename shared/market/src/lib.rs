//! The records, rules and jobs of Nearby's market, shared by the market function and the worker.
//!
//! A function that takes a [`nearby_store::Transaction`] adds to it, on the condition that what it has read is
//! unchanged. The caller commits, and starts again after a conflict.

pub mod bookings;
pub mod calendar;
pub mod inbox;
pub mod jobs;
pub mod limits;
mod links;
pub mod matching;
pub mod organizations;
pub mod reports;
pub mod reviews;
pub mod sellers;
