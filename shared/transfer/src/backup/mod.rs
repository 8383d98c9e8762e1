//! Backups: all records and photos of a site, with their ids and owners.

mod file;
mod restore;
mod users;

pub use file::{BackupWriter, write_backup};
pub use restore::{RestoreArgs, restore};
