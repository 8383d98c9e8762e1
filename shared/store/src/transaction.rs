//! Writing: records and the messages that follow from them, all or nothing.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use aws_sdk_dynamodb::error::BuildError;
use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_sdk_dynamodb::types::{ConditionCheck, Delete, DeleteRequest, Put, TransactWriteItem, WriteRequest};
use jiff::Timestamp;
use nearby_domain::events::ListingsChanged;
use nearby_domain::message::{Message, Origin, Payload};

use crate::error::back_off;
use crate::outbox::{Pending, Scheduled};
use crate::record::{Item, Written, number};
use crate::send::SendBoxed;
use crate::{Key, Record, Revision, Store, StoreError, Stored};

/// DynamoDB's limits, less room for the event about the listings.
const MOST_ACTIONS: usize = 99;
const MOST_BYTES: usize = 3_900_000;
const MOST_ATTEMPTS: u32 = 8;
/// Several writers to one partition key slow each other down for some seconds before any of them fails.
const MOST_THROTTLED_ATTEMPTS: u32 = 32;
const WRITE_UNIT_BYTES: usize = 1_024;

#[derive(Clone, Copy, Debug)]
enum Condition {
    None,
    Absent,
    /// As `Absent` for a kind of record that never lapses, and cheaper to check.
    NoItem,
    At(Revision),
}

#[derive(Clone, Debug)]
enum Change {
    Put(Written),
    Delete,
    None,
}

/// If a condition fails, committing gives [`StoreError::Conflict`]. A later action on a key replaces the earlier.
#[derive(Debug, Default)]
pub struct Transaction {
    actions: BTreeMap<Key, (Condition, Change)>,
    bytes: usize,
    messages: Vec<(Message, Option<Timestamp>)>,
    pub(crate) listings: ListingsChanged,
}

impl Transaction {
    fn write(&mut self, record: &impl Record, condition: Condition) {
        let key = record.key();
        let written = Written::of(record);
        self.bytes += written.bytes(&key);
        self.actions.insert(key, (condition, Change::Put(written)));
    }

    /// Only if there is no such record.
    pub fn create(&mut self, record: &impl Record) {
        self.write(record, Condition::Absent);
    }

    pub(crate) fn create_lasting(&mut self, record: &impl Record) {
        self.write(record, Condition::NoItem);
    }

    /// Only if the record is still as it was read; `None` means that there was none.
    pub fn replace(&mut self, record: &impl Record, read: Option<Revision>) {
        self.write(record, read.map_or(Condition::Absent, Condition::At));
    }

    /// Whatever is there.
    pub fn put(&mut self, record: &impl Record) {
        self.write(record, Condition::None);
    }

    /// Whatever is there.
    pub fn delete(&mut self, key: Key) {
        self.actions.insert(key, (Condition::None, Change::Delete));
    }

    /// Only if the record is still as it was read.
    pub fn delete_read(&mut self, read: &Stored<impl Record>) {
        self.actions.insert(read.value.key(), (Condition::At(read.revision), Change::Delete));
    }

    /// Changes nothing, but only commits if the record is still as it was read, or still absent.
    pub fn require(&mut self, key: Key, read: Option<Revision>) {
        self.actions.entry(key).or_insert((read.map_or(Condition::Absent, Condition::At), Change::None));
    }

    /// The job runs, or the event is handled, if and only if the transaction commits.
    pub fn enqueue(&mut self, payload: &impl Payload) {
        self.messages.push((Message::new(payload), None));
    }

    /// As [`Self::enqueue`], from the first sweep after `time`.
    pub fn schedule(&mut self, payload: &impl Payload, time: Timestamp) {
        self.messages.push((Message::new(payload), Some(time)));
    }

    pub fn has_room(&self, actions: usize, bytes: usize) -> bool {
        self.actions.len() + self.messages.len() + actions <= MOST_ACTIONS && self.bytes + bytes <= MOST_BYTES
    }

    /// A transaction costs two units for each kilobyte that it writes, and at least two for any other action.
    fn write_units_by_partition(&self) -> HashMap<&str, usize> {
        let mut units = HashMap::new();
        for (key, (_, change)) in &self.actions {
            let bytes = if let Change::Put(written) = change { written.bytes(key) } else { 1 };
            *units.entry(key.partition.as_str()).or_default() += 2 * bytes.div_ceil(WRITE_UNIT_BYTES);
        }
        units
    }

    /// Puts the messages in the outbox, and returns those to be sent now.
    fn seal(&mut self, origin: &Origin) -> Vec<Message> {
        if self.listings.unindexed() > 0 {
            self.messages.push((Message::new(&self.listings), None));
        }
        let mut due_now = Vec::new();
        for (message, time) in std::mem::take(&mut self.messages) {
            let message = Message { origin: origin.clone(), ..message };
            match time {
                Some(due) => self.put(&Scheduled { message, due }),
                None => {
                    let entry = Pending::just_sent(message);
                    self.put(&entry);
                    due_now.push(entry.message);
                }
            }
        }
        due_now
    }
}

fn action(table: &str, key: &Key, condition: Condition, change: &Change) -> Result<TransactWriteItem, BuildError> {
    let (expression, value) = match condition {
        Condition::None => (None, None),
        Condition::NoItem => (Some("attribute_not_exists(pk)"), None),
        Condition::Absent => {
            (Some("attribute_not_exists(pk) OR expires <= :v"), Some(number(Timestamp::now().as_second())))
        }
        Condition::At(revision) => (Some("revision = :v"), Some(number(revision.0))),
    };
    let expression = expression.map(str::to_owned);
    let values = value.map(|value| Item::from([(":v".to_owned(), value)]));
    macro_rules! guarded {
        ($builder:expr) => {
            $builder
                .table_name(table)
                .set_condition_expression(expression)
                .set_expression_attribute_values(values)
                .build()?
        };
    }
    let action = TransactWriteItem::builder();
    Ok(match change {
        Change::Put(written) => action.put(guarded!(Put::builder().set_item(Some(written.item(key))))),
        Change::Delete => action.delete(guarded!(Delete::builder().set_key(Some(key.attributes())))),
        Change::None => action.condition_check(guarded!(ConditionCheck::builder().set_key(Some(key.attributes())))),
    }
    .build())
}

impl Store {
    /// Returns the messages that are now in the outbox, for the caller to send.
    pub async fn commit(&self, mut transaction: Transaction, origin: &Origin) -> Result<Vec<Message>, StoreError> {
        let messages = transaction.seal(origin);
        if transaction.actions.is_empty() {
            return Ok(messages);
        }
        if let Some(pacer) = &self.pacer {
            let wait = pacer.reserve(transaction.write_units_by_partition(), tokio::time::Instant::now());
            if !wait.is_zero() {
                tokio::time::sleep(wait).await;
            }
        }
        for attempt in 0..MOST_THROTTLED_ATTEMPTS {
            let actions = transaction
                .actions
                .iter()
                .map(|(key, (condition, change))| action(&self.table, key, *condition, change));
            let actions: Vec<_> =
                actions.collect::<Result<_, _>>().map_err(|error| StoreError::Unavailable(error.to_string()))?;
            // The SDK's own retries carry a token, so they never trip over a first try that went through.
            let Err(error) = self.client.transact_write_items().set_transact_items(Some(actions)).send_boxed().await
            else {
                return Ok(messages);
            };
            let Some(TransactWriteItemsError::TransactionCanceledException(cancelled)) = error.as_service_error()
            else {
                return Err(error.into());
            };
            let reasons: Vec<&str> =
                cancelled.cancellation_reasons().iter().filter_map(|reason| reason.code()).collect();
            if reasons.contains(&"ConditionalCheckFailed") {
                return Err(StoreError::Conflict);
            }
            if reasons.contains(&"ValidationError") {
                return Err(error.into());
            }
            // Otherwise it was throttled, or another transaction had one of the records.
            if reasons.contains(&"TransactionConflict") && attempt + 1 >= MOST_ATTEMPTS {
                break;
            }
            back_off(attempt).await;
        }
        Err(StoreError::Unavailable("the transaction kept being cancelled".to_owned()))
    }

    /// Deletes each on its own, at half the cost of a transaction.
    pub async fn delete_many(&self, keys: impl IntoIterator<Item = Key>) -> Result<(), StoreError> {
        let request = |key: Key| DeleteRequest::builder().set_key(Some(key.attributes())).build().ok();
        let requests = BTreeSet::from_iter(keys).into_iter().map(request);
        let mut left: Vec<_> =
            requests.map(|request| WriteRequest::builder().set_delete_request(request).build()).collect();
        let mut stalls = 0;
        while !left.is_empty() {
            let chunk = left.split_off(left.len().saturating_sub(25));
            let asked = chunk.len();
            let others = left.len();
            let answer = self.client.batch_write_item().request_items(&self.table, chunk).send_boxed().await?;
            left.extend(answer.unprocessed_items.into_iter().flatten().flat_map(|(_, requests)| requests));
            stalls += u32::from(left.len() == others + asked);
            if stalls > MOST_ATTEMPTS {
                return Err(StoreError::Unavailable("deletions stayed unprocessed".to_owned()));
            }
            if left.len() > others {
                back_off(stalls).await;
            }
        }
        Ok(())
    }
}
