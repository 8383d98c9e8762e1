//! A backup is JSON Lines: a line that says what it is, a line for each record, and a line that counts them.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use flate2::read::MultiGzDecoder;
use nearby_domain::backup::BackupRecord;
use serde::{Deserialize, Serialize};

use crate::limits::ROW_BYTES;
use crate::output::write_whole;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Start {
    nearby_backup: u32,
    created_at: jiff::Timestamp,
}

#[derive(Serialize, Deserialize)]
struct End {
    records: u64,
}

/// Writes the records that `produce` hands to its argument, and returns how many they were.
pub fn write_backup(
    path: &Path,
    produce: impl FnOnce(&mut dyn FnMut(&BackupRecord) -> Result<()>) -> Result<()>,
) -> Result<u64> {
    let mut records = 0;
    write_whole(path, |output| {
        let start = Start { nearby_backup: VERSION, created_at: nearby_domain::now() };
        writeln!(output, "{}", serde_json::to_string(&start)?)?;
        produce(&mut |record| {
            records += 1;
            Ok(writeln!(output, "{}", serde_json::to_string(record)?)?)
        })?;
        Ok(writeln!(output, "{}", serde_json::to_string(&End { records })?)?)
    })?;
    Ok(records)
}

/// Calls `visit` with each record, and returns how many they were. Fails at the end if any is missing.
pub fn read_backup(path: &Path, mut visit: impl FnMut(BackupRecord) -> Result<()>) -> Result<u64> {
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
    let mut records = 0;
    loop {
        let line = next_line()?;
        match (serde_json::from_slice(&line), serde_json::from_slice(&line)) {
            (Ok(record), _) => visit(record)?,
            (_, Ok(End { records: counted })) => {
                ensure!(records == counted, "the backup has {records} records but was written with {counted}");
                return Ok(records);
            }
            _ => bail!("the backup is damaged or cut short at line {}", records + 2),
        }
        records += 1;
    }
}
