//! The records, rules and jobs of Nearby's market, shared by the listings and market functions and the worker.
//!
//! A function that takes a [`nearby_store::Transaction`] adds to it, on the condition that what it has read is
//! unchanged. The caller commits, and starts again after a conflict.
//!
//! Each module imports only those before it in this order: `limits`, `links`, `booking_status`, `text_digest`,
//! `sellers`, `inbox`, `announcements`, `calendar`, `organizations`, `blocks`, `conversations`, `mail`, `favourites`,
//! `bookings`, `reviews`, `moderation`, `matching`, `jobs`.

pub mod announcements;
pub mod blocks;
mod booking_status;
pub mod bookings;
pub mod calendar;
pub mod conversations;
pub mod favourites;
pub mod inbox;
pub mod jobs;
pub mod limits;
mod links;
pub mod mail;
pub mod matching;
pub mod moderation;
pub mod organizations;
pub mod reviews;
pub mod sellers;
mod text_digest;

pub use moderation::reports;
