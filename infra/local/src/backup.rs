//! `nearby backup`: every record of a data folder as of one moment, also while it is served.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use dynoxide::actions::scan::ScanRequest;
use dynoxide::{AttributeValue, Database, Item};
use nearby_domain::backup::BackupRecord;
use nearby_store::Key;
use nearby_store::backup::{belongs_in_backup, is_job};
use serde_json::value::RawValue;

use crate::data_folder::DataFolder;
use crate::system::RECORDS_TABLE;

#[derive(Debug, clap::Args)]
pub struct BackupArgs {
    /// The file to write, gzipped if its name ends in .gz
    file: PathBuf,
    #[command(flatten)]
    folder: DataFolder,
}

pub fn run(args: &BackupArgs) -> anyhow::Result<()> {
    let records = args.folder.records();
    ensure!(records.is_file(), "{} is no data folder; give its --data-dir", args.folder.path.display());
    // A scan of the live table would see the halves of different moments.
    let scratch = tempfile::tempdir().context("cannot make a temporary folder (set TMPDIR)")?;
    let snapshot = scratch.path().join("snapshot.sqlite");
    let (live, snapshot) = records.to_str().zip(snapshot.to_str()).context("the data folder's path must be UTF-8")?;
    Database::new(live)?.vacuum_into(snapshot).context("cannot copy the records to a temporary folder (set TMPDIR)")?;

    let database = Database::new(snapshot)?;
    let count = nearby_transfer::write_backup(&args.file, |write| {
        // Jobs come last, so that what they work on is there by the time they run.
        let mut jobs = Vec::new();
        scan(&database, |record| {
            match Key::new(&record.partition, &record.sort) {
                key if is_job(&key) => jobs.push(record),
                key if belongs_in_backup(&key) => write(&record)?,
                _ => {}
            }
            Ok(())
        })?;
        jobs.iter().try_for_each(write)
    })?;
    eprintln!("Wrote {count} records to {}.", args.file.display());
    Ok(())
}

fn scan(database: &Database, mut visit: impl FnMut(BackupRecord) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let mut exclusive_start_key = None;
    loop {
        let table_name = RECORDS_TABLE.to_owned();
        let page =
            database.scan(ScanRequest { table_name, exclusive_start_key, limit: Some(1_000), ..Default::default() })?;
        for item in page.items.iter().flatten() {
            visit(record_of(item).context("a record in the data folder is damaged")?)?;
        }
        exclusive_start_key = page.last_evaluated_key;
        if exclusive_start_key.is_none() {
            return Ok(());
        }
    }
}

fn record_of(item: &Item) -> Option<BackupRecord> {
    let text = |name: &str| match item.get(name)? {
        AttributeValue::S(text) | AttributeValue::N(text) => Some(text.clone()),
        _ => None,
    };
    Some(BackupRecord {
        partition: text("pk")?,
        sort: text("sk")?,
        format: text("format")?.parse().ok()?,
        expires: text("expires").and_then(|second| second.parse().ok()),
        value: RawValue::from_string(text("json")?).ok()?,
    })
}
