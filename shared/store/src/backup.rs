//! Writing the records of a backup, never over one that exists.

use jiff::Timestamp;
use nearby_domain::Listing;
use nearby_domain::backup::{BackupRecord, Restored};
use nearby_domain::message::Origin;
use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::singletons::rebuild_key;
use crate::{Key, RECORD_FORMAT, Record, Store, StoreError, Transaction, retry_on_conflict};

/// DynamoDB's limits; that on an item less room for its other attributes.
const PARTITION_BYTES: usize = 2_048;
const SORT_BYTES: usize = 1_024;
const VALUE_BYTES: usize = 390 * 1_024;

/// A record of a backup that the table can take.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Restorable {
    value: Box<RawValue>,
    #[serde(skip)]
    key: Key,
    #[serde(skip)]
    format: u32,
    #[serde(skip)]
    lapses_at: Option<Timestamp>,
}

impl TryFrom<BackupRecord> for Restorable {
    type Error = &'static str;

    fn try_from(record: BackupRecord) -> Result<Self, Self::Error> {
        let BackupRecord { partition, sort, format, expires, value } = record;
        let key = Key::new(partition, sort);
        if !(1..=PARTITION_BYTES).contains(&key.partition.len()) || !(1..=SORT_BYTES).contains(&key.sort.len()) {
            return Err("has an empty or overlong key");
        }
        if value.get().len() > VALUE_BYTES {
            return Err("is too large for the table");
        }
        if format > RECORD_FORMAT {
            return Err("is from a later release; upgrade this server first");
        }
        if !belongs_in_backup(&key) {
            return Err("is the state of another site's index");
        }
        // One listing that cannot be read would stop every rebuild of the index.
        let is_sound_listing =
            || serde_json::from_str::<Listing>(value.get()).is_ok_and(|listing| listing.key() == key);
        if key.partition.starts_with("listings#") && !is_sound_listing() {
            return Err("is a damaged listing");
        }
        let lapses_at = expires.map(Timestamp::from_second).transpose().map_err(|_| "has an impossible expiry")?;
        Ok(Self { value, key, format, lapses_at })
    }
}

impl Record for Restorable {
    fn key(&self) -> Key {
        self.key.clone()
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        self.lapses_at
    }

    fn format(&self) -> u32 {
        self.format
    }
}

/// The partition that notes which migrations have been started on this table.
pub const MIGRATIONS: &str = "migrations";

pub fn belongs_in_backup(key: &Key) -> bool {
    key.partition != rebuild_key().partition && key.partition != MIGRATIONS
}

/// Whether the record is a job, which starts to run as soon as it is restored.
pub fn is_job(key: &Key) -> bool {
    key.partition.starts_with("outbox#") || key.partition.starts_with("schedule#")
}

impl Store {
    /// Announces nothing: restored listings are no news to anyone, and a rebuild indexes them.
    pub async fn restore(&self, records: &[Restorable]) -> Result<Restored, StoreError> {
        let mut restored = Restored::default();
        let mut rest = records;
        while !rest.is_empty() {
            let Restored { written, kept } = retry_on_conflict(|| self.restore_some(rest)).await?;
            restored = Restored { written: restored.written + written, kept: restored.kept + kept };
            rest = &rest[(written + kept) as usize..];
        }
        Ok(restored)
    }

    /// Takes as many from the start as fit one transaction.
    async fn restore_some(&self, records: &[Restorable]) -> Result<Restored, StoreError> {
        let records = &records[..records.len().min(100)];
        let existing = self.get_many::<IgnoredAny>(Vec::from_iter(records.iter().map(Record::key))).await?;
        let mut transaction = Transaction::default();
        let mut restored = Restored::default();
        for record in records {
            if existing.contains_key(&record.key) {
                restored.kept += 1;
            } else if transaction.has_room(1, record.value.get().len() + PARTITION_BYTES + SORT_BYTES) {
                transaction.create(record);
                restored.written += 1;
            } else {
                break;
            }
        }
        self.commit(transaction, &Origin::default()).await?;
        Ok(restored)
    }
}
