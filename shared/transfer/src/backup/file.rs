//! A backup is JSON Lines: a line that says what it is, a line for each record and for each file of a photo, and a
//! line that counts them.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use flate2::read::MultiGzDecoder;
use nearby_domain::backup::{BackupPhoto, BackupRecord};
use serde::{Deserialize, Serialize};

use crate::limits::ROW_BYTES;
use crate::output::write_whole;

/// Version 1 has no photos.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Start {
    nearby_backup: u32,
    created_at: jiff::Timestamp,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Counts {
    records: u64,
    #[serde(default)]
    photo_files: u64,
}

pub enum BackupItem {
    Record(BackupRecord),
    Photo(BackupPhoto),
}

pub struct BackupWriter<'a> {
    output: &'a mut dyn Write,
    counts: Counts,
}

impl BackupWriter<'_> {
    /// Writes a file with all that `produce` adds, and returns the number of records.
    pub fn write(path: &Path, produce: impl FnOnce(&mut BackupWriter<'_>) -> Result<()>) -> Result<u64> {
        let mut counts = Counts::default();
        write_whole(path, |output| {
            let mut backup = BackupWriter { output, counts };
            backup.line(&Start { nearby_backup: VERSION, created_at: nearby_domain::now() })?;
            produce(&mut backup)?;
            counts = backup.counts;
            backup.line(&counts)
        })?;
        Ok(counts.records)
    }

    pub fn record(&mut self, record: &BackupRecord) -> Result<()> {
        self.counts.records += 1;
        self.line(record)
    }

    pub fn photo(&mut self, photo: &BackupPhoto) -> Result<()> {
        self.counts.photo_files += 1;
        self.line(photo)
    }

    fn line(&mut self, value: &impl Serialize) -> Result<()> {
        Ok(writeln!(self.output, "{}", serde_json::to_string(value)?)?)
    }
}

/// Writes a backup without photos, and returns the number of records.
pub fn write_backup(
    path: &Path,
    produce: impl FnOnce(&mut dyn FnMut(&BackupRecord) -> Result<()>) -> Result<()>,
) -> Result<u64> {
    BackupWriter::write(path, |backup| produce(&mut |record| backup.record(record)))
}

/// Calls `visit` with each entry, and returns the number of records. Fails at the end if any is missing.
pub fn read_backup(path: &Path, mut visit: impl FnMut(BackupItem) -> Result<()>) -> Result<u64> {
    let file = std::fs::File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    ensure!(file.metadata()?.is_file(), "{} must be a file, since it is read twice", path.display());
    let mut file = BufReader::new(file);
    let is_gzipped = file.fill_buf()?.starts_with(b"\x1f\x8b");
    let mut input: Box<dyn BufRead> =
        if is_gzipped { Box::new(BufReader::new(MultiGzDecoder::new(file))) } else { Box::new(file) };
    let mut next_line = || {
        let mut line = Vec::new();
        let read = input.by_ref().take(ROW_BYTES as u64).read_until(b'\n', &mut line);
        read.map(|_| line).context("the backup is damaged or cut short")
    };

    let start: Option<Start> = serde_json::from_slice(&next_line()?).ok();
    let start = start.context("this file was not written by `nearby backup`; for listings, use `nearby import`")?;
    ensure!(start.nearby_backup <= VERSION, "the backup is from a later release");
    let mut found = Counts::default();
    loop {
        let line = next_line()?;
        if let Ok(record) = serde_json::from_slice(&line) {
            found.records += 1;
            visit(BackupItem::Record(record))?;
        } else if let Ok(photo) = serde_json::from_slice(&line) {
            found.photo_files += 1;
            visit(BackupItem::Photo(photo))?;
        } else if let Ok(Counts { records, photo_files }) = serde_json::from_slice(&line) {
            ensure!(
                found.records == records,
                "the backup has {} records but was written with {records}",
                found.records
            );
            ensure!(found.photo_files == photo_files, "the backup lacks some of its {photo_files} photo files");
            return Ok(records);
        } else {
            bail!("the backup is damaged or cut short at line {}", found.records + found.photo_files + 2);
        }
    }
}
