//! Conversations between buyers and sellers.

mod access;
pub mod inbox;
pub mod reading;
pub mod reporting;
pub mod sending;
