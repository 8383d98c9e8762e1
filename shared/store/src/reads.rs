//! Reading records, always consistently and never by a scan.

use std::collections::{BTreeSet, HashMap};

use aws_sdk_dynamodb::types::{AttributeValue, KeysAndAttributes};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use futures::{StreamExt, TryStreamExt, stream};
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::error::back_off;
use crate::record::{Item, from_item};
use crate::send::SendBoxed;
use crate::{Key, Store, StoreError, Stored};

const KEYS_IN_A_CALL: usize = 100;
const CALLS_AT_ONCE: usize = 4;
const MOST_STALLED_CALLS: u32 = 8;

/// Part of a partition, in the order of the sort key.
#[derive(Clone, Debug)]
pub struct Range {
    partition: String,
    between: Option<(String, String)>,
    descending: bool,
}

impl Range {
    pub fn of(partition: impl Into<String>) -> Self {
        Self { partition: partition.into(), between: None, descending: false }
    }

    /// Both ends are included.
    pub fn between(self, first: impl Into<String>, last: impl Into<String>) -> Self {
        Self { between: Some((first.into(), last.into())), ..self }
    }

    pub fn starting_with(self, prefix: &str) -> Self {
        self.between(prefix, format!("{prefix}{}", char::MAX))
    }

    pub fn descending(self) -> Self {
        Self { descending: true, ..self }
    }

    /// The cursor that goes on after this sort key.
    pub fn cursor_after(&self, sort: &str) -> String {
        let check = xxh3_64_with_seed(sort.as_bytes(), xxh3_64_with_seed(self.partition.as_bytes(), 0));
        URL_SAFE_NO_PAD.encode([&check.to_be_bytes(), sort.as_bytes()].concat())
    }

    fn key_in(&self, cursor: &str) -> Option<Key> {
        let sort = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?.get(8..)?.to_vec()).ok()?;
        let is_inside = self.between.as_ref().is_none_or(|(first, last)| (first..=last).contains(&&sort));
        let is_sound = is_inside && (1..=1024).contains(&sort.len()) && self.cursor_after(&sort) == cursor;
        is_sound.then(|| Key::new(&self.partition, sort))
    }
}

/// It may be short, even empty, and still have a `next`.
#[derive(Clone, Debug)]
pub struct Page<T> {
    pub records: Vec<Stored<T>>,
    pub next: Option<String>,
}

impl Store {
    pub async fn get<T: DeserializeOwned>(&self, key: &Key) -> Result<Option<Stored<T>>, StoreError> {
        let request = self.client.get_item().table_name(&self.table).set_key(Some(key.attributes()));
        request.consistent_read(true).send_boxed().await?.item.as_ref().map_or(Ok(None), from_item)
    }

    /// A key that is not in the answer has no record.
    pub async fn get_many<T: DeserializeOwned>(
        &self,
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<HashMap<Key, Stored<T>>, StoreError> {
        let keys = Vec::from_iter(BTreeSet::from_iter(keys));
        let calls: Vec<_> = keys.chunks(KEYS_IN_A_CALL).map(|keys| self.get_items(keys)).collect();
        let mut answers = stream::iter(calls).buffer_unordered(CALLS_AT_ONCE);
        let mut records = HashMap::new();
        while let Some(items) = answers.try_next().await? {
            // Records are large, and would be moved each time that the map grows.
            records.reserve(if items.is_empty() { 0 } else { keys.len() - records.len() });
            for item in &items {
                records.extend(Some(Key::of_item(item)?).zip(from_item(item)?));
            }
        }
        Ok(records)
    }

    async fn get_items(&self, keys: &[Key]) -> Result<Vec<Item>, StoreError> {
        let mut unread = Vec::from_iter(keys.iter().map(Key::attributes));
        let mut items = Vec::new();
        let mut stalls = 0;
        while stalls < MOST_STALLED_CALLS {
            let asked = unread.len();
            let request = KeysAndAttributes::builder().set_keys(Some(unread)).consistent_read(true).build();
            let request = request.map_err(|error| StoreError::Unavailable(error.to_string()))?;
            let answer = self.client.batch_get_item().request_items(&self.table, request).send_boxed().await?;
            items.extend(answer.responses.into_iter().flatten().flat_map(|(_, items)| items));
            // An unprocessed key is not a missing record.
            unread = answer.unprocessed_keys.into_iter().flatten().flat_map(|(_, unread)| unread.keys).collect();
            if unread.is_empty() {
                return Ok(items);
            }
            stalls += u32::from(unread.len() == asked);
            back_off(stalls).await;
        }
        Err(StoreError::Unavailable("keys stayed unprocessed".to_owned()))
    }

    /// Up to `limit` items, and the cursor that goes on after them.
    async fn query(
        &self,
        range: &Range,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<(Vec<Item>, Option<String>), StoreError> {
        let start = cursor.map(|cursor| range.key_in(cursor).ok_or(StoreError::BadCursor)).transpose()?;
        let text = |value: &String| AttributeValue::S(value.clone());
        let request =
            self.client.query().table_name(&self.table).expression_attribute_values(":pk", text(&range.partition));
        let request = match &range.between {
            None => request.key_condition_expression("pk = :pk"),
            Some((first, last)) => request
                .key_condition_expression("pk = :pk AND sk BETWEEN :first AND :last")
                .expression_attribute_values(":first", text(first))
                .expression_attribute_values(":last", text(last)),
        };
        // Asking for one more than the limit tells whether the list goes on.
        let request = request.limit(limit as i32 + 1).scan_index_forward(!range.descending).consistent_read(true);
        let answer = request.set_exclusive_start_key(start.as_ref().map(Key::attributes)).send_boxed().await?;
        let mut items = answer.items.unwrap_or_default();
        let last = if items.len() > limit { items[..limit].last() } else { answer.last_evaluated_key.as_ref() };
        let next = last.map(Key::of_item).transpose()?.map(|last| range.cursor_after(&last.sort));
        items.truncate(limit);
        Ok((items, next))
    }

    /// Up to `limit` records, and about 1 MB.
    pub async fn page<T: DeserializeOwned>(
        &self,
        range: &Range,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<T>, StoreError> {
        let (items, next) = self.query(range, cursor, limit).await?;
        let records = items.iter().filter_map(|item| from_item(item).transpose()).collect::<Result<_, _>>()?;
        Ok(Page { records, next })
    }

    /// The first keys of the range, also those of lapsed records that the table still holds.
    pub async fn keys(&self, range: &Range, limit: usize) -> Result<Vec<Key>, StoreError> {
        self.query(range, None, limit).await?.0.iter().map(Key::of_item).collect()
    }

    /// The first `most` records of the range.
    pub async fn list<T: DeserializeOwned>(&self, range: &Range, most: usize) -> Result<Vec<Stored<T>>, StoreError> {
        let mut records = Vec::new();
        let mut cursor = None;
        loop {
            let page = self.page(range, cursor.as_deref(), (most - records.len()).min(1_000)).await?;
            records.extend(page.records);
            cursor = page.next;
            if cursor.is_none() || records.len() >= most {
                return Ok(records);
            }
        }
    }

    /// The records that a page of pointers stands for, in its order.
    pub async fn follow<P, T: DeserializeOwned>(
        &self,
        pointers: Page<P>,
        key_of: impl Fn(&P) -> Key,
    ) -> Result<Page<T>, StoreError> {
        let keys: Vec<Key> = pointers.records.iter().map(|pointer| key_of(&pointer.value)).collect();
        let mut found = self.get_many(keys.clone()).await?;
        Ok(Page { records: keys.iter().filter_map(|key| found.remove(key)).collect(), next: pointers.next })
    }
}
