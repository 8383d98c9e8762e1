//! `nearby backup`: every record and photo of a data folder as of one moment, also while it is served.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use dynoxide::actions::scan::ScanRequest;
use dynoxide::{AttributeValue, Database, Item};
use nearby_domain::backup::{BackupPhoto, BackupRecord};
use nearby_domain::ids::PhotoId;
use nearby_domain::photo::PhotoFile;
use nearby_store::Key;
use nearby_store::backup::{belongs_in_backup, is_job};
use nearby_store::photos::photo_with_key;
use nearby_transfer::BackupWriter;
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
    let count = BackupWriter::write(&args.file, |backup| {
        // Jobs come last, so that what they work on is there by the time they run.
        let mut jobs = Vec::new();
        scan(&database, |record| {
            let key = Key::new(&record.partition, &record.sort);
            if is_job(&key) {
                jobs.push(record);
            } else if belongs_in_backup(&key) {
                backup.record(&record)?;
            }
            photo_with_key(&key).map_or(Ok(()), |id| write_photo(backup, &args.folder, id))
        })?;
        jobs.iter().try_for_each(|job| backup.record(job))
    })?;
    eprintln!("Wrote {count} records to {}.", args.file.display());
    Ok(())
}

fn write_photo(backup: &mut BackupWriter<'_>, folder: &DataFolder, photo_id: PhotoId) -> anyhow::Result<()> {
    for file in PhotoFile::ALL {
        match folder.photos().read(photo_id, file).with_context(|| format!("cannot read the photo {photo_id}"))? {
            Some(jpeg) => backup.photo(&BackupPhoto { photo_id, file, jpeg: STANDARD.encode(jpeg) })?,
            // It has been deleted since the snapshot, or its upload has not ended.
            None => eprintln!("The photo {photo_id} has no {}, so that is left out.", file.name()),
        }
    }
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
