//! What `nearby serve` does in the background to keep its data folder sound. docs/self-repair.md describes it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use nearby_jobs::Outbox;
use nearby_tantivy::TantivyIndex;
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use crate::disk::Disk;
use crate::embedded::EmbeddedDynamoDb;
use crate::system::System;

const CHECK_EVERY: Duration = Duration::from_secs(1);
/// A table that has had no write for this long counts as idle.
const IDLE_AFTER: Duration = Duration::from_secs(5);
const LONGEST_LOG_LIFE: Duration = Duration::from_mins(5);
const FIRST_COMPACTION_AFTER: Duration = Duration::from_hours(1);
const COMPACT_EVERY: Duration = Duration::from_hours(24);

pub async fn keep_repairing_index(index: Arc<TantivyIndex>, system: Arc<System>) {
    loop {
        index.maintain().await;
        if let Err(error) = system.rebuild_index_if_missing().await {
            tracing::warn!(error = format!("{error:#}"), "the index's rebuild could not be started");
        }
        sleep(CHECK_EVERY).await;
    }
}

pub async fn keep_watching_disk(disk: Disk, outbox: Outbox) {
    let mut was_full = false;
    loop {
        sleep(CHECK_EVERY).await;
        // A write may have found the disk full since the last round.
        if disk.status.is_full() && !was_full {
            tracing::error!("the disk is full: searches go on, and writes fail until there is room");
            was_full = true;
        }
        let checked = disk.clone();
        let _finished = spawn_blocking(move || checked.check()).await;
        if was_full && !disk.status.is_full() {
            tracing::warn!("the disk has room again");
            was_full = false;
            // The jobs that failed meanwhile need not wait for their next try.
            let outbox = outbox.clone();
            tokio::spawn(async move {
                if let Err(error) = outbox.sweep(Timestamp::MAX).await {
                    tracing::warn!(%error, "the outbox could not be swept");
                }
            });
        }
    }
}

pub async fn keep_deleting_lapsed(table: EmbeddedDynamoDb, every: Duration) {
    loop {
        sleep(every).await;
        let table = table.clone();
        if let Ok(Err(error)) = spawn_blocking(move || table.delete_lapsed()).await {
            tracing::warn!(%error, "lapsed records could not be deleted");
        }
    }
}

/// The first round comes early, for a server that is restarted every day.
pub async fn keep_compacting(table: EmbeddedDynamoDb) {
    sleep(FIRST_COMPACTION_AFTER).await;
    loop {
        let table = table.clone();
        if let Ok(Err(error)) = spawn_blocking(move || table.compact()).await {
            tracing::warn!(%error, "the table's file could not be compacted");
        }
        sleep(COMPACT_EVERY).await;
    }
}

/// SQLite's write-ahead log holds earlier versions of its pages, and so the text of deleted records.
pub async fn keep_emptying_log(table: EmbeddedDynamoDb) {
    let mut changes_before = None;
    let mut emptied_at = Instant::now();
    loop {
        sleep(IDLE_AFTER).await;
        let table = table.clone();
        let is_overdue = emptied_at.elapsed() >= LONGEST_LOG_LIFE;
        let round = spawn_blocking(move || {
            let changes = table.changed_rows();
            let is_due = is_overdue || changes_before == Some(changes);
            (changes, is_due.then(|| table.empty_log()))
        });
        let Ok((changes, emptied)) = round.await else { continue };
        changes_before = Some(changes);
        match emptied {
            Some(Ok(true)) => emptied_at = Instant::now(),
            Some(Err(error)) => tracing::warn!(%error, "the table's log could not be emptied"),
            Some(Ok(false)) | None => {}
        }
    }
}
