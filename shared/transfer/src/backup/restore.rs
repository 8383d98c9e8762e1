//! `nearby restore`: sends a backup to a server, here or on AWS, and has its listings indexed.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use nearby_domain::backup::Restored;
use nearby_domain::limits::BATCH_ROWS;
use serde::Deserialize;

use super::file::{BackupItem, read_backup};
use super::users::{Renames, collect_users};
use crate::client::{Client, ServerArgs};
use crate::limits::BATCH_BYTES;
use crate::{export, progress};

#[derive(Debug, Clone, clap::Args)]
pub struct RestoreArgs {
    /// A file from `nearby backup`
    file: PathBuf,
    #[command(flatten)]
    server: ServerArgs,
    /// Give a user the `sub` that the server's issuer knows them by (repeatable)
    #[arg(long, value_name = "OLD=NEW")]
    user: Vec<String>,
    /// The same from a file, with one OLD=NEW a line
    #[arg(long, value_name = "FILE")]
    users: Option<PathBuf>,
    /// Go on although the server has listings, as it does after an interrupted restore
    #[arg(long)]
    resume: bool,
    /// Check the file and print its users as OLD=NEW lines; needs no server
    #[arg(long)]
    dry_run: bool,
}

impl RestoreArgs {
    fn pairs(&self) -> Result<Vec<(String, String)>> {
        let read =
            |path: &PathBuf| std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()));
        let listed = self.users.as_ref().map(read).transpose()?.unwrap_or_default();
        let lines = self.user.iter().map(String::as_str).chain(listed.trim_start_matches('\u{feff}').lines());
        let pair = |line: &str| {
            let (old, new) = line.split_once('=').with_context(|| format!("expected OLD=NEW, got {line:?}"))?;
            Ok((old.trim().to_owned(), new.trim().to_owned()))
        };
        lines.filter(|line| !line.trim().is_empty()).map(pair).collect()
    }
}

/// Restores a backup. Blocks, so it must not be called on an async runtime's thread.
pub fn restore(args: RestoreArgs) -> Result<()> {
    let client = if args.dry_run { None } else { Some(Client::new(&args.server)?) };
    // The whole file is checked before the first record is sent.
    let mut users = BTreeSet::new();
    let records = read_backup(&args.file, |entry| match entry {
        BackupItem::Record(record) => collect_users(&record, &mut users),
        BackupItem::Photo(_) => Ok(()),
    })?;
    let renames = Renames::new(args.pairs()?, &users)?;
    let renamed = users.iter().filter(|user| renames.of(user) != *user).count();
    eprintln!("The backup has {records} records and {} users, of whom {renamed} get a new id.", users.len());
    let Some(client) = client else {
        users.iter().for_each(|user| println!("{user}={}", renames.of(user)));
        return Ok(());
    };

    // Old records among newer ones would bring back what was deleted, and could contradict the rest.
    let has_listings = export::listings(&client, "/admin/listings").next().transpose()?.is_some();
    ensure!(
        args.resume || !has_listings,
        "the server has listings already; to finish an interrupted restore, add --resume to its flags"
    );
    let Restored { written, kept } = send_all(&client, &args, &renames, records)
        .context("stopped; if the cause passes, run it again with the same flags and --resume")?;
    eprintln!("Indexing the listings.");
    rebuild_index(&client).context("the records are in, but not yet in search; run `nearby reindex`")?;
    println!("Restored {written} records; {kept} were there already.");
    Ok(())
}

fn send_all(client: &Client, args: &RestoreArgs, renames: &Renames, records: u64) -> Result<Restored> {
    let progress = progress::bar("Restoring", records);
    let mut total = Restored::default();
    let mut send = |batch: Vec<String>| -> Result<()> {
        let Restored { written, kept } =
            client.post("/admin/records", &format!("{{\"records\":[{}]}}", batch.join(",")))?;
        total = Restored { written: total.written + written, kept: total.kept + kept };
        progress.inc(written + kept);
        Ok(())
    };
    let mut batch = Vec::new();
    let mut bytes = 0;
    read_backup(&args.file, |entry| {
        let mut record = match entry {
            BackupItem::Record(record) => record,
            BackupItem::Photo(photo) => return client.post("/admin/images", &serde_json::to_string(&photo)?),
        };
        renames.apply(&mut record)?;
        let json = serde_json::to_string(&record)?;
        if batch.len() == BATCH_ROWS || bytes + json.len() > BATCH_BYTES {
            send(std::mem::take(&mut batch))?;
            bytes = 0;
        }
        bytes += json.len();
        batch.push(json);
        Ok(())
    })?;
    send(batch)?;
    Ok(total)
}

#[derive(Deserialize)]
struct Status {
    reindexing: bool,
    dead_jobs: usize,
}

fn rebuild_index(client: &Client) -> Result<()> {
    let dead_before = client.get::<Status>("/admin/status", &[])?.dead_jobs;
    let wait = || loop {
        let status: Status = client.get("/admin/status", &[])?;
        if !status.reindexing {
            return Ok(());
        }
        ensure!(status.dead_jobs <= dead_before, "a job has failed for good; `nearby jobs` shows why");
        std::thread::sleep(Duration::from_millis(200));
    };
    // A rebuild that is under way may have passed the places of these listings.
    wait()?;
    client.post::<()>("/admin/reindex", "")?;
    wait()
}
