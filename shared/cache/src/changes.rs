//! The log of what changes to listings touched.
//!
//! The worker opens a change before it writes to the index and closes it after, so a crash between the two
//! leaves answers uncached for a while rather than wrong. A reader fetches the log's tail once a second at most.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::Ordering;

use aws_sdk_dynamodb::types::AttributeValue;
use futures::future::try_join_all;
use nearby_index::footprint::Footprint;
use nearby_store::StoreError;
use parking_lot::RwLock;
use serde::{Deserialize, Serialize};

use crate::entry::Entry;
use crate::table::{Item, key, number};
use crate::{CacheTable, FRESH_FOR, SECOND, now_micros};

const PARTITIONS: u64 = 4;
/// Longer than any job runs.
const OPEN_FOR: i64 = 60 * SECOND;
const READ_EVERY: i64 = SECOND;
/// While a change that matters is open, it is looked for sooner.
const READ_AGAIN_AFTER: i64 = SECOND / 20;
/// A record can show in the table this long after the time in its key.
const WRITTEN_WITHIN: i64 = 2 * SECOND;
const MOST_REMEMBERED: usize = 5_000;
const MOST_READ_FROM_A_PARTITION: i32 = 1_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Change {
    id: u64,
    /// Answers made before this may not show the change.
    until: i64,
    footprint: Footprint,
}

pub struct OpenChange(Change);

#[derive(Default)]
struct Known {
    by_time: BTreeMap<(i64, u64), Footprint>,
    until_by_id: HashMap<u64, i64>,
    /// The changes from `complete_since` to `read_at` are all here.
    complete_since: i64,
    read_at: i64,
}

impl Known {
    /// Closing moves a change's time back, so the earliest that is heard of holds.
    fn add(&mut self, Change { id, until, footprint }: Change) {
        let known = self.until_by_id.entry(id).or_insert(until);
        if until <= *known {
            self.by_time.remove(&(std::mem::replace(known, until), id));
            self.by_time.insert((until, id), footprint);
        }
        let horizon = now_micros() - FRESH_FOR;
        while let Some((&(until, id), _)) = self.by_time.first_key_value()
            && (until < horizon || self.by_time.len() > MOST_REMEMBERED)
        {
            self.by_time.pop_first();
            self.until_by_id.remove(&id);
            self.complete_since = self.complete_since.max(until + 1);
        }
    }

    /// The time of the last change that touches the entry, if any does.
    fn touched_until(&self, entry: &Entry) -> Option<i64> {
        let since = entry.as_of.max(entry.checked_to.load(Ordering::Relaxed));
        if since < self.complete_since {
            return Some(since);
        }
        let touching = self.by_time.range((since, 0)..).rev().find(|(_, footprint)| footprint.touches(&entry.interest));
        if touching.is_none() {
            entry.checked_to.fetch_max(self.read_at, Ordering::Relaxed);
        }
        touching.map(|((until, _), _)| *until)
    }
}

pub struct ChangeLog {
    table: CacheTable,
    known: RwLock<Known>,
    reading: tokio::sync::Mutex<()>,
}

impl ChangeLog {
    pub fn new(table: CacheTable) -> Self {
        Self { table, known: RwLock::default(), reading: tokio::sync::Mutex::default() }
    }

    /// If the table cannot be written, indexing goes on all the same, and [`Self::close`] says so.
    pub async fn open(&self, footprint: Footprint) -> OpenChange {
        let change = Change { id: fastrand::u64(..), until: now_micros() + OPEN_FOR, footprint };
        if let Err(error) = self.publish(&change).await {
            tracing::warn!(%error, "a change could not be announced to the cache");
        }
        OpenChange(change)
    }

    pub async fn close(&self, OpenChange(change): OpenChange) -> Result<(), StoreError> {
        self.publish(&Change { until: now_micros(), ..change }).await
    }

    /// For a change that has already happened.
    pub async fn record(&self, footprint: Footprint) -> Result<(), StoreError> {
        self.close(OpenChange(Change { id: fastrand::u64(..), until: 0, footprint })).await
    }

    /// As [`Self::record`], for this process alone.
    pub(crate) fn note(&self, footprint: Footprint) {
        self.known.write().add(Change { id: fastrand::u64(..), until: now_micros(), footprint });
    }

    async fn publish(&self, change: &Change) -> Result<(), StoreError> {
        self.known.write().add(change.clone());
        let now = now_micros();
        let mut item = key(format!("changes#{}", change.id % PARTITIONS), format!("{now:017}#{}", change.id));
        item.insert("change".to_owned(), AttributeValue::S(serde_json::json!(change).to_string()));
        item.insert("expires".to_owned(), number((now + OPEN_FOR + FRESH_FOR) / SECOND));
        let write = self.table.client.put_item().table_name(&self.table.name).set_item(Some(item)).send();
        let written = tokio::time::timeout(std::time::Duration::from_micros(WRITTEN_WITHIN as u64), write).await;
        written
            .map_err(|_| StoreError::Unavailable("no answer in time".to_owned()))?
            .map(drop)
            .map_err(StoreError::from)
    }

    /// `None` if the log cannot be read, so that nothing is known.
    pub(crate) async fn leaves_alone(&self, entry: &Entry) -> Option<bool> {
        // Whatever is not known of yet is less than a second old.
        if now_micros() - entry.as_of > READ_EVERY {
            self.catch_up(READ_EVERY).await?;
        }
        let touched_until = self.known.read().touched_until(entry);
        if touched_until.is_none_or(|until| until <= now_micros()) {
            return Some(touched_until.is_none());
        }
        self.catch_up(READ_AGAIN_AFTER).await?;
        Some(self.known.read().touched_until(entry).is_none())
    }

    async fn catch_up(&self, most_behind: i64) -> Option<()> {
        let is_recent = || now_micros() - self.known.read().read_at <= most_behind;
        if is_recent() {
            return Some(());
        }
        let _reading = self.reading.lock().await;
        if is_recent() {
            return Some(());
        }
        let now = now_micros();
        let since = (self.known.read().read_at - WRITTEN_WITHIN).max(now - FRESH_FOR - OPEN_FOR);
        let tails =
            self.table.if_quick(try_join_all((0..PARTITIONS).map(|partition| self.tail(partition, since)))).await?;
        let mut known = self.known.write();
        for (changes, cut_off_at) in tails {
            changes.into_iter().for_each(|change| known.add(change));
            known.complete_since = known.complete_since.max(cut_off_at.map_or(0, |time| time + OPEN_FOR));
        }
        known.read_at = now;
        Some(())
    }

    /// The newest changes of a partition and, if there were too many, the time from which they are complete.
    async fn tail(&self, partition: u64, since: i64) -> Result<(Vec<Change>, Option<i64>), StoreError> {
        let request =
            self.table.client.query().table_name(&self.table.name).key_condition_expression("pk = :pk AND sk > :since");
        let request = request
            .expression_attribute_values(":pk", AttributeValue::S(format!("changes#{partition}")))
            .expression_attribute_values(":since", AttributeValue::S(format!("{since:017}")));
        let answer =
            request.scan_index_forward(false).limit(MOST_READ_FROM_A_PARTITION).consistent_read(true).send().await?;
        let time = |item: &Item| item.get("sk")?.as_s().ok()?.split('#').next()?.parse::<i64>().ok();
        let change = |item: &Item| {
            let read = item.get("change").and_then(|change| serde_json::from_str(change.as_s().ok()?).ok());
            // A later release may have written it.
            let until = time(item).unwrap_or(since) + OPEN_FOR;
            read.unwrap_or(Change { id: until as u64, until, footprint: Footprint::everything() })
        };
        Ok((answer.items().iter().map(change).collect(), answer.last_evaluated_key.as_ref().and_then(time)))
    }
}
