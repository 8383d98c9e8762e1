//! Import and export of Nearby's listings as files, and backups of a whole site, through the HTTP API.
//!
//! `read` turns any supported file into rows, `values` reads cells as people spell them, and `import` maps
//! columns to fields and sends the listings. Everything here blocks.

mod backup;
mod client;
mod export;
mod fields;
mod formula;
mod import;
mod limits;
mod output;
mod progress;
mod read;
mod sheet;
mod token;
mod values;
mod xlsx;

pub use backup::{BackupWriter, RestoreArgs, restore, write_backup};
pub use client::ServerArgs;
pub use export::{ExportArgs, export};
pub use import::{ImportArgs, ImportPage, ImportQuery, import};
pub use token::TokenSource;
