//! The change log's items in the cache table: one partition, in the order of each change's `until`.
//!
//! Open changes have a time in the future, so one query from the newest backwards finds them along with the
//! changes that were closed since the last read.

use std::time::Duration;

use aws_sdk_dynamodb::primitives::Blob;
use aws_sdk_dynamodb::types::AttributeValue;
use nearby_index::change_summary::ChangeSummary;
use nearby_store::{SendBoxed, StoreError};

use crate::known_changes::Change;
use crate::packing::{pack, unpack};
use crate::table::{CacheTable, Item, key, number, within};
use crate::time::{FRESH_FOR, SECOND};

const PARTITION: &str = "changes";
const READ_UNIT_BYTES: usize = 4_096;
/// More than an item's keys, expiry and attribute names take.
const ITEM_OVERHEAD_BYTES: usize = 100;
/// So that a query for N items costs at most N read units.
const MOST_SUMMARY_BYTES: usize = READ_UNIT_BYTES - ITEM_OVERHEAD_BYTES;
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);

pub struct ChangePage {
    /// The newest first.
    pub changes: Vec<Change>,
    /// The page holds every change of the range from this time on.
    pub complete_since: i64,
    pub is_cut_off: bool,
    pub read_units: usize,
}

fn time_key(time: i64) -> String {
    format!("{time:019}")
}

fn change_key(change: &Change) -> Item {
    key(PARTITION.to_owned(), format!("{}#{}", time_key(change.until), change.id))
}

/// Gives up detail until the summary fits an item.
fn packed_summary(summary: &ChangeSummary) -> Vec<u8> {
    let json = serde_json::to_vec(summary).unwrap_or_default();
    pack(&json, MOST_SUMMARY_BYTES).unwrap_or_else(|| packed_summary(&summary.coarser()))
}

fn summary_bytes(item: &Item) -> &[u8] {
    item.get("summary").and_then(|summary| summary.as_b().ok()).map_or(&[], Blob::as_ref)
}

fn read_change(item: &Item) -> Option<Change> {
    let (until, id) = item.get("sk")?.as_s().ok()?.split_once('#')?;
    let summary = unpack(summary_bytes(item)).and_then(|json| serde_json::from_slice(&json).ok());
    // A later release may have written a summary that this one cannot read.
    let summary = summary.unwrap_or_else(ChangeSummary::everything);
    Some(Change { id: id.parse().ok()?, until: until.parse().ok()?, summary })
}

pub async fn put(table: &CacheTable, change: &Change) -> Result<(), StoreError> {
    let mut item = change_key(change);
    item.insert("summary".to_owned(), AttributeValue::B(Blob::new(packed_summary(&change.summary))));
    item.insert("expires".to_owned(), number((change.until + FRESH_FOR) / SECOND));
    let request = table.client.put_item().table_name(&table.name).set_item(Some(item));
    within(WRITE_TIMEOUT, async { Ok(request.send_boxed().await.map(drop)?) }).await
}

pub async fn delete(table: &CacheTable, change: &Change) -> Result<(), StoreError> {
    let request = table.client.delete_item().table_name(&table.name).set_key(Some(change_key(change)));
    within(WRITE_TIMEOUT, async { Ok(request.send_boxed().await.map(drop)?) }).await
}

/// The newest `most` changes with an `until` in the range.
pub async fn newest(table: &CacheTable, times: std::ops::Range<i64>, most: usize) -> Result<ChangePage, StoreError> {
    let request = table
        .client
        .query()
        .table_name(&table.name)
        .key_condition_expression("pk = :pk AND sk BETWEEN :first AND :last")
        .expression_attribute_values(":pk", AttributeValue::S(PARTITION.to_owned()))
        .expression_attribute_values(":first", AttributeValue::S(time_key(times.start)))
        .expression_attribute_values(":last", AttributeValue::S(time_key(times.end)));
    let answer = request.scan_index_forward(false).limit(most as i32).consistent_read(true).send_boxed().await?;
    let changes = Vec::from_iter(answer.items().iter().filter_map(read_change));
    let bytes: usize = answer.items().iter().map(|item| summary_bytes(item).len() + ITEM_OVERHEAD_BYTES).sum();
    let is_cut_off = answer.last_evaluated_key.is_some();
    let complete_since =
        if is_cut_off { changes.last().map_or(times.end, |oldest| oldest.until + 1) } else { times.start };
    Ok(ChangePage { changes, complete_since, is_cut_off, read_units: bytes.div_ceil(READ_UNIT_BYTES).max(1) })
}
