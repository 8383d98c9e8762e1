//! The table behind the cache: entries, the log of changes, and counters. All of it may be lost.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use aws_sdk_dynamodb::primitives::Blob;
use aws_sdk_dynamodb::types::{AttributeValue, KeysAndAttributes, ReturnValue};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nearby_store::{SendBoxed, StoreError};

use crate::entry::{CacheKey, CachedAnswer, FillCache};
use crate::time::{SECOND, STALE_FOR, now_micros};

/// A request never waits longer than this for the cache. It allows for a new TLS connection.
const READ_TIMEOUT: Duration = Duration::from_millis(250);
/// After a failure, requests leave the table alone for this long.
const PAUSE_AFTER_FAILURE: i64 = SECOND;
const REMEMBERED_KEYS: usize = 100_000;

pub(crate) type Item = HashMap<String, AttributeValue>;

#[derive(Clone, Debug)]
pub struct CacheTable {
    pub(crate) client: aws_sdk_dynamodb::Client,
    pub(crate) name: String,
    read_timeout: Duration,
    paused_until: Arc<AtomicI64>,
    /// The keys that this process has filled, if no other process uses the table.
    filled: Option<Arc<quick_cache::sync::Cache<CacheKey, ()>>>,
}

pub(crate) fn key(partition: String, sort: String) -> Item {
    Item::from([("pk".to_owned(), AttributeValue::S(partition)), ("sk".to_owned(), AttributeValue::S(sort))])
}

pub(crate) fn number(value: i64) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

pub(crate) async fn within<T>(
    timeout: Duration,
    call: impl Future<Output = Result<T, StoreError>>,
) -> Result<T, StoreError> {
    let too_slow = |_| Err(StoreError::Unavailable("no answer in time".to_owned()));
    tokio::time::timeout(timeout, call).await.unwrap_or_else(too_slow)
}

fn entry_key(cache_key: &CacheKey) -> Item {
    key(cache_key.0.clone(), "-".to_owned())
}

impl CacheTable {
    pub fn new(client: aws_sdk_dynamodb::Client, name: impl Into<String>) -> Self {
        Self { client, name: name.into(), read_timeout: READ_TIMEOUT, paused_until: Arc::default(), filled: None }
    }

    /// For an embedded table, which is slow only when the whole machine is.
    pub fn in_process(client: aws_sdk_dynamodb::Client, name: impl Into<String>) -> Self {
        Self { read_timeout: Duration::from_secs(5), ..Self::new(client, name) }
    }

    /// For a table that starts empty and that only this process uses. A miss need not ask it, and the change log
    /// stays in memory.
    pub fn unshared(self) -> Self {
        Self { filled: Some(Arc::new(quick_cache::sync::Cache::new(REMEMBERED_KEYS))), ..self }
    }

    pub(crate) fn is_shared(&self) -> bool {
        self.filled.is_none()
    }

    /// Whether the table may have an entry for the key that is newer than the one in memory.
    pub(crate) fn may_help(&self, key: &CacheKey, in_memory: bool) -> bool {
        self.filled.as_ref().is_none_or(|filled| !in_memory && filled.contains_key(key))
    }

    /// For calls that a request waits for: `None` if the table is slow or failing.
    pub(crate) async fn if_quick<T>(&self, call: impl Future<Output = Result<T, StoreError>>) -> Option<T> {
        if now_micros() < self.paused_until.load(Ordering::Relaxed) {
            return None;
        }
        let pause = |error: &StoreError| {
            tracing::warn!(%error, "going on without the cache table");
            self.paused_until.store(now_micros() + PAUSE_AFTER_FAILURE, Ordering::Relaxed);
        };
        within(self.read_timeout, call).await.inspect_err(pause).ok()
    }

    /// Up to 100 distinct keys. One that stays unprocessed is just a miss.
    pub(crate) async fn entries(&self, keys: &[&CacheKey]) -> HashMap<CacheKey, CachedAnswer> {
        let Ok(request) =
            KeysAndAttributes::builder().set_keys(Some(keys.iter().copied().map(entry_key).collect())).build()
        else {
            return HashMap::new();
        };
        let call =
            async { Ok(self.client.batch_get_item().request_items(&self.name, request).send_boxed().await?.responses) };
        let items = self.if_quick(call).await.flatten().into_iter().flatten().flat_map(|(_, items)| items);
        let entry = |item: Item| {
            let key = CacheKey(item.get("pk")?.as_s().ok()?.clone());
            Some((key, CachedAnswer::unpack(item.get("packed")?.as_b().ok()?.as_ref())?))
        };
        items.filter_map(entry).collect()
    }

    /// Leaves an entry that is as new or newer.
    pub async fn fill(&self, fill: FillCache) -> Result<(), StoreError> {
        let packed = STANDARD.decode(&fill.packed).map_err(|error| StoreError::Unreadable(error.to_string()))?;
        let request = self.client.put_item().table_name(&self.name).set_item(Some(entry_key(&fill.key)));
        let request = request
            .item("packed", AttributeValue::B(Blob::new(packed)))
            .item("as_of", number(fill.as_of))
            .item("expires", number((fill.as_of + STALE_FOR) / SECOND))
            .condition_expression("attribute_not_exists(pk) OR as_of < :as_of")
            .expression_attribute_values(":as_of", number(fill.as_of));
        self.filled.iter().for_each(|filled| filled.insert(fill.key.clone(), ()));
        match request.send_boxed().await {
            Err(error) if !error.as_service_error().is_some_and(|e| e.is_conditional_check_failed_exception()) => {
                Err(error.into())
            }
            _ => Ok(()),
        }
    }

    /// Adds to a counter that all processes share, and returns its sum, unless the table is failing.
    pub async fn add_to_counter(&self, name: &str, amount: u32, lapses_at_second: i64) -> Option<u64> {
        let request = self.client.update_item().table_name(&self.name);
        let request = request
            .set_key(Some(key(format!("counter#{name}"), lapses_at_second.to_string())))
            .update_expression("ADD tally :amount SET expires = :expires")
            .expression_attribute_values(":amount", number(amount.into()))
            .expression_attribute_values(":expires", number(lapses_at_second))
            .return_values(ReturnValue::UpdatedNew);
        let answer = self.if_quick(async { Ok(request.send_boxed().await?) }).await?;
        answer.attributes?.get("tally")?.as_n().ok()?.parse().ok()
    }
}
