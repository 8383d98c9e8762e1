//! Records, and the item that each is stored as.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::AttributeValue;
use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::StoreError;

/// Stored with every record. A release reads its own format and all earlier ones.
pub const RECORD_FORMAT: u32 = 1;

pub(crate) type Item = HashMap<String, AttributeValue>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    /// At most 2,048 bytes.
    pub partition: String,
    /// From 1 to 1,024 bytes.
    pub sort: String,
}

impl Key {
    pub fn new(partition: impl Into<String>, sort: impl Into<String>) -> Self {
        Self { partition: partition.into(), sort: sort.into() }
    }

    pub(crate) fn attributes(&self) -> Item {
        let text = |value: &String| AttributeValue::S(value.clone());
        Item::from([("pk".to_owned(), text(&self.partition)), ("sk".to_owned(), text(&self.sort))])
    }

    pub(crate) fn of_item(item: &Item) -> Result<Self, StoreError> {
        Ok(Self::new(text(item, "pk")?, text(item, "sk")?))
    }
}

pub trait Record: Serialize {
    fn key(&self) -> Key;

    /// From then on the record counts as absent, and the table deletes it.
    fn lapses_at(&self) -> Option<Timestamp> {
        None
    }

    /// Differs only for a record that is passed on unread, as from a backup.
    fn format(&self) -> u32 {
        RECORD_FORMAT
    }
}

/// Names one write of a record. It is random, so a record that was deleted and made anew never passes for the old.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(pub u64);

#[derive(Clone, Debug, PartialEq)]
pub struct Stored<T> {
    pub value: T,
    pub revision: Revision,
}

pub(crate) fn number(value: impl ToString) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

fn text<'a>(item: &'a Item, name: &str) -> Result<&'a str, StoreError> {
    match item.get(name) {
        Some(AttributeValue::S(text) | AttributeValue::N(text)) => Ok(text),
        _ => Err(StoreError::Unreadable(format!("it has no `{name}`"))),
    }
}

fn whole_number(item: &Item, name: &str) -> Result<u64, StoreError> {
    text(item, name)?.parse().map_err(|_| StoreError::Unreadable(format!("its `{name}` is not a whole number")))
}

/// One write of a record: all of its item but the key.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    json: String,
    format: u32,
    revision: Revision,
    lapses_at: Option<Timestamp>,
}

impl Written {
    pub fn of(record: &impl Record) -> Self {
        let json = serde_json::to_string(record).unwrap_or_default();
        let revision = Revision(fastrand::u64(..1 << 53));
        Self { json, format: record.format(), revision, lapses_at: record.lapses_at() }
    }

    /// About how many bytes its item has.
    pub fn bytes(&self, key: &Key) -> usize {
        self.json.len() + key.partition.len() + key.sort.len() + 100
    }

    pub fn item(&self, key: &Key) -> Item {
        let text = |value: &String| AttributeValue::S(value.clone());
        let always = [
            ("pk", text(&key.partition)),
            ("sk", text(&key.sort)),
            ("format", number(self.format)),
            ("revision", number(self.revision.0)),
            ("json", text(&self.json)),
        ];
        let expiry = self.lapses_at.map(|time| ("expires", number(time.as_second())));
        always.into_iter().chain(expiry).map(|(name, value)| (name.to_owned(), value)).collect()
    }
}

/// `None` for a record that has lapsed: the table takes days to delete those.
pub(crate) fn from_item<T: DeserializeOwned>(item: &Item) -> Result<Option<Stored<T>>, StoreError> {
    if item.contains_key("expires") && whole_number(item, "expires")? as i64 <= Timestamp::now().as_second() {
        return Ok(None);
    }
    let unreadable =
        |cause: String| StoreError::Unreadable(format!("{} {cause}", text(item, "sk").unwrap_or_default()));
    let format = whole_number(item, "format")?;
    if format > RECORD_FORMAT.into() {
        return Err(unreadable(format!("has format {format}, from a later release")));
    }
    let value = serde_json::from_str(text(item, "json")?)
        .map_err(|error| unreadable(format!("is damaged at byte {}", error.column())))?;
    Ok(Some(Stored { value, revision: Revision(whole_number(item, "revision")?) }))
}
