//! Backups: all records of a site, with their ids and owners.

mod file;
mod restore;
mod users;

pub use file::write_backup;
pub use restore::{RestoreArgs, restore};
