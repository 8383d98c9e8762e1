//! Reports, suspensions, bans, and the record of what admins did.

pub mod bans;
pub mod decisions;
pub mod log;
pub mod reports;
pub mod suspensions;
