//! The table behind the cache: entries, the log of changes, and counters. All of it may be lost.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use aws_sdk_dynamodb::primitives::Blob;
use aws_sdk_dynamodb::types::{AttributeValue, KeysAndAttributes, ReturnValue};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nearby_store::StoreError;

use crate::entry::Entry;
use crate::{CacheKey, FillCache, SECOND, STALE_FOR, now_micros};

/// A request never waits longer than this for the cache. It allows for a new TLS connection.
const READ_TIMEOUT: Duration = Duration::from_millis(250);
/// After a failure, requests leave the table alone for this long.
const REST: i64 = SECOND;
const REMEMBERED_KEYS: usize = 100_000;

pub(crate) type Item = HashMap<String, AttributeValue>;

#[derive(Clone, Debug)]
pub struct CacheTable {
    pub(crate) client: aws_sdk_dynamodb::Client,
    pub(crate) name: String,
    patience: Duration,
    resting_until: Arc<AtomicI64>,
    /// Of a table that no other process fills: the keys that are worth asking it for.
    filled: Option<Arc<quick_cache::sync::Cache<CacheKey, ()>>>,
}

pub(crate) fn key(partition: String, sort: String) -> Item {
    Item::from([("pk".to_owned(), AttributeValue::S(partition)), ("sk".to_owned(), AttributeValue::S(sort))])
}

pub(crate) fn number(value: i64) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

fn entry_key(cache_key: &CacheKey) -> Item {
    key(cache_key.0.clone(), "-".to_owned())
}

impl CacheTable {
    pub fn new(client: aws_sdk_dynamodb::Client, name: impl Into<String>) -> Self {
        Self { client, name: name.into(), patience: READ_TIMEOUT, resting_until: Arc::default(), filled: None }
    }

    /// For an embedded table, which is slow only when the whole machine is.
    pub fn in_process(client: aws_sdk_dynamodb::Client, name: impl Into<String>) -> Self {
        Self { patience: Duration::from_secs(5), ..Self::new(client, name) }
    }

    /// For a table that starts empty and that only this process fills, so that a miss need not ask it.
    pub fn unshared(self) -> Self {
        Self { filled: Some(Arc::new(quick_cache::sync::Cache::new(REMEMBERED_KEYS))), ..self }
    }

    /// Whether it may have an entry for the key, and a later one than the process has `in_memory`.
    pub(crate) fn may_help(&self, key: &CacheKey, in_memory: bool) -> bool {
        self.filled.as_ref().is_none_or(|filled| !in_memory && filled.contains_key(key))
    }

    /// For calls that a request waits for: `None` if the table is slow or failing.
    pub(crate) async fn if_quick<T>(&self, call: impl Future<Output = Result<T, StoreError>>) -> Option<T> {
        if now_micros() < self.resting_until.load(Ordering::Relaxed) {
            return None;
        }
        let too_slow = |_| Err(StoreError::Unavailable("no answer in time".to_owned()));
        let outcome = tokio::time::timeout(self.patience, call).await.unwrap_or_else(too_slow);
        let rest = |error: &StoreError| {
            tracing::warn!(%error, "going on without the cache table");
            self.resting_until.store(now_micros() + REST, Ordering::Relaxed);
        };
        outcome.inspect_err(rest).ok()
    }

    /// Up to 100 distinct keys. One that stays unprocessed is just a miss.
    pub(crate) async fn entries(&self, keys: &[&CacheKey]) -> HashMap<CacheKey, Entry> {
        let Ok(request) =
            KeysAndAttributes::builder().set_keys(Some(keys.iter().copied().map(entry_key).collect())).build()
        else {
            return HashMap::new();
        };
        let call =
            async { Ok(self.client.batch_get_item().request_items(&self.name, request).send().await?.responses) };
        let items = self.if_quick(call).await.flatten().into_iter().flatten().flat_map(|(_, items)| items);
        let entry = |item: Item| {
            let key = CacheKey(item.get("pk")?.as_s().ok()?.clone());
            Some((key, Entry::unpack(item.get("packed")?.as_b().ok()?.as_ref())?))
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
        match request.send().await {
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
        let answer = self.if_quick(async { Ok(request.send().await?) }).await?;
        answer.attributes?.get("tally")?.as_n().ok()?.parse().ok()
    }
}
