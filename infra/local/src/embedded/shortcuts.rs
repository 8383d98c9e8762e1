//! Fast paths for the calls that make up a bulk load. With them, 100,000 listings load in 11 s instead of 19.
//!
//! Dynoxide parses every item several times and compiles its SQL anew for each. Here an item's JSON passes unparsed
//! between the request and dynoxide's rows. Only calls that are sure to succeed take this path: dynoxide answers the
//! rest, and so words every refusal. Its version is pinned, and `layout.rs` refuses any other layout of the rows.

use std::collections::{BTreeMap, HashSet};

use dynoxide::storage::{Storage, compute_hash_prefix};
use dynoxide::storage_backend::BaseItemRow;
use dynoxide::{AttributeValue, Result};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::call::Call;
use super::transaction::atomically;

/// DynamoDB's limits. JSON is longer than what DynamoDB counts, so whatever passes them here is within them.
const MOST_ITEMS: usize = 100;
const MOST_DELETIONS: usize = 25;
const MOST_KEY_BYTES: usize = 1024;
const MOST_ITEM_BYTES: usize = 400_000;
const MOST_TRANSACTION_BYTES: usize = 4_000_000;

#[derive(Deserialize, PartialEq)]
enum Scalar {
    S(String),
    N(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Key {
    pk: Scalar,
    sk: Scalar,
}

/// A key as dynoxide stores it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct RowKey {
    pk: String,
    sk: String,
}

impl Key {
    fn in_row(&self) -> Option<RowKey> {
        let stored = |part: &Scalar| match part {
            Scalar::S(text) if (1..=MOST_KEY_BYTES).contains(&text.len()) => {
                AttributeValue::S(text.clone()).to_key_string()
            }
            _ => None,
        };
        Some(RowKey { pk: stored(&self.pk)?, sk: stored(&self.sk)? })
    }
}

fn are_few_and_distinct<'a>(mut keys: impl ExactSizeIterator<Item = &'a RowKey>) -> bool {
    let mut seen = HashSet::with_capacity(keys.len());
    (1..=MOST_ITEMS).contains(&keys.len()) && keys.all(|key| seen.insert(key))
}

/// Calls `found` with the item of each key that has one, and with the key's position.
fn read_items<'a>(
    storage: &Storage,
    table: &str,
    keys: impl Iterator<Item = &'a RowKey>,
    mut found: impl FnMut(usize, &str),
) -> Result<()> {
    let sql = format!("SELECT item_json FROM \"{}\" WHERE pk = ?1 AND sk = ?2", table.replace('"', "\"\""));
    let mut statement = storage.conn().prepare_cached(&sql)?;
    for (at, key) in keys.enumerate() {
        if let Some(row) = statement.query([&key.pk, &key.sk])?.next()? {
            found(at, &row.get::<_, String>(0)?);
        }
    }
    Ok(())
}

/// The table of a batch, if it has only one, and what is asked of it.
fn for_one_table<T: DeserializeOwned>(body: &[u8]) -> Option<(String, T)> {
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase", deny_unknown_fields)]
    struct Request<T> {
        request_items: BTreeMap<String, T>,
    }
    let mut tables = serde_json::from_slice::<Request<T>>(body).ok()?.request_items;
    tables.pop_first().filter(|_| tables.is_empty())
}

/// A `BatchGetItem` for whole items of one table.
pub struct Reads {
    table: String,
    keys: Vec<RowKey>,
}

impl Reads {
    pub fn in_call(call: Call<'_>) -> Option<Self> {
        #[derive(Deserialize)]
        #[serde(rename_all = "PascalCase", deny_unknown_fields)]
        struct Wanted {
            keys: Vec<Key>,
            #[serde(rename = "ConsistentRead")]
            _always_granted: Option<bool>,
        }
        let (table, wanted): (_, Wanted) = for_one_table(Some(call).filter(|it| it.operation == "BatchGetItem")?.body)?;
        let keys: Vec<RowKey> = wanted.keys.iter().map(Key::in_row).collect::<Option<_>>()?;
        are_few_and_distinct(keys.iter()).then_some(Self { table, keys })
    }

    pub fn answer(&self, storage: &Storage) -> Result<Option<Vec<u8>>> {
        if storage.get_table_metadata(&self.table)?.is_none() {
            return Ok(None);
        }
        let mut answer = format!(r#"{{"UnprocessedKeys":{{}},"Responses":{{{}:["#, serde_json::json!(self.table));
        // Without a transaction, SQLite would lock and unlock the file for each key.
        atomically(storage, || {
            read_items(storage, &self.table, self.keys.iter(), |_, item| answer.extend([item, ","]))
        })?;
        answer.truncate(answer.trim_end_matches(',').len());
        Ok(Some((answer + "]}}").into_bytes()))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase", deny_unknown_fields)]
struct Action<'a> {
    table_name: &'a str,
    #[serde(borrow)]
    item: Option<BTreeMap<&'a str, &'a RawValue>>,
    key: Option<Key>,
    condition_expression: Option<&'a str>,
    expression_attribute_values: Option<Placeholder>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Placeholder {
    #[serde(rename = ":v")]
    value: Scalar,
}

/// A state of the row in which an action's condition certainly holds.
enum Precondition {
    NoItem,
    Revision(Scalar),
}

impl Precondition {
    fn is_met_by(&self, item: &str) -> bool {
        #[derive(Deserialize)]
        struct Revised {
            revision: Scalar,
        }
        matches!(self, Self::Revision(read) if serde_json::from_str(item).is_ok_and(|it: Revised| it.revision == *read))
    }
}

/// A `TransactWriteItems` of puts and checks, or a `BatchWriteItem` of deletions, on one table.
#[derive(Default)]
pub struct Writes {
    table: String,
    conditions: Vec<(RowKey, Precondition)>,
    rows: Vec<BaseItemRow>,
    deletions: Vec<RowKey>,
    /// The response's body, if the writes succeed.
    pub answer: &'static str,
}

impl Writes {
    pub fn in_call(call: Call<'_>) -> Option<Self> {
        match call.operation {
            "TransactWriteItems" if call.body.len() <= MOST_TRANSACTION_BYTES => Self::in_transaction(call.body),
            "BatchWriteItem" => Self::in_batch(call.body),
            _ => None,
        }
    }

    fn in_batch(body: &[u8]) -> Option<Self> {
        #[derive(Deserialize)]
        enum Kind {
            #[serde(rename_all = "PascalCase")]
            DeleteRequest { key: Key },
        }
        let (table, requests): (_, Vec<Kind>) = for_one_table(body)?;
        let deletions: Vec<RowKey> =
            requests.iter().map(|Kind::DeleteRequest { key }| key.in_row()).collect::<Option<_>>()?;
        let is_valid = deletions.len() <= MOST_DELETIONS && are_few_and_distinct(deletions.iter());
        is_valid.then(|| Self { table, deletions, answer: r#"{"UnprocessedItems":{}}"#, ..Self::default() })
    }

    fn in_transaction(body: &[u8]) -> Option<Self> {
        #[derive(Deserialize)]
        #[serde(rename_all = "PascalCase", deny_unknown_fields)]
        struct Request<'a> {
            #[serde(borrow)]
            transact_items: Vec<Kind<'a>>,
            #[serde(rename = "ClientRequestToken")]
            _never_repeated: Option<&'a str>,
        }
        #[derive(Deserialize)]
        enum Kind<'a> {
            Put(#[serde(borrow)] Action<'a>),
            ConditionCheck(#[serde(borrow)] Action<'a>),
        }
        let request: Request = serde_json::from_slice(body).ok()?;
        let (Kind::Put(first) | Kind::ConditionCheck(first)) = request.transact_items.first()?;
        let mut writes = Self { table: first.table_name.to_owned(), answer: "{}", ..Self::default() };
        let keys = request.transact_items.into_iter().map(|(Kind::Put(it) | Kind::ConditionCheck(it))| writes.add(it));
        let keys: Vec<RowKey> = keys.collect::<Option<_>>()?;
        are_few_and_distinct(keys.iter()).then_some(writes)
    }

    fn add(&mut self, action: Action<'_>) -> Option<RowKey> {
        let item = action.item.as_ref().map(serde_json::to_string).transpose().ok()?;
        if action.table_name != self.table || item.as_ref().is_some_and(|item| item.len() > MOST_ITEM_BYTES) {
            return None;
        }
        let attribute = |name| serde_json::from_str(action.item.as_ref()?.get(name)?.get()).ok();
        let key = action.key.or_else(|| Some(Key { pk: attribute("pk")?, sk: attribute("sk")? }))?;
        let row_key = key.in_row()?;
        let precondition = match (action.condition_expression, action.expression_attribute_values) {
            (None, None) => None,
            (Some("attribute_not_exists(pk)"), None) => Some(Precondition::NoItem),
            (Some("attribute_not_exists(pk) OR expires <= :v"), Some(_)) => Some(Precondition::NoItem),
            (Some("revision = :v"), Some(read)) => Some(Precondition::Revision(read.value)),
            _ => return None,
        };
        self.conditions.extend(precondition.map(|precondition| (row_key.clone(), precondition)));
        let (Scalar::S(partition) | Scalar::N(partition)) = key.pk;
        self.rows.extend(item.map(|item| BaseItemRow {
            pk: row_key.pk.clone(),
            sk: row_key.sk.clone(),
            // It only adds to the table's size, which nothing asks for.
            item_size: item.len(),
            item_json: item,
            cached_at: None,
            hash_prefix: compute_hash_prefix(&AttributeValue::S(partition)),
        }));
        Some(row_key)
    }

    /// Writes and returns true if every precondition holds. It needs an open transaction.
    pub fn apply(&self, storage: &Storage) -> Result<bool> {
        if storage.get_table_metadata(&self.table)?.is_none() {
            return Ok(false);
        }
        let mut hold = Vec::from_iter(
            self.conditions.iter().map(|(_, precondition)| matches!(precondition, Precondition::NoItem)),
        );
        let keys = self.conditions.iter().map(|(key, _)| key);
        read_items(storage, &self.table, keys, |at, item| hold[at] = self.conditions[at].1.is_met_by(item))?;
        if hold.contains(&false) {
            return Ok(false);
        }
        storage.put_base_items(&self.table, &self.rows)?;
        self.deletions.iter().try_for_each(|key| storage.delete_item(&self.table, &key.pk, &key.sk).map(drop))?;
        Ok(true)
    }
}
