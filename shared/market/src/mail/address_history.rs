//! What is remembered of an address whoever enters it, so that many accounts together cannot flood a stranger.

use jiff::{SignedDuration, Timestamp};
use nearby_store::{Key, Record, Store, StoreError, Transaction};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::limits;

/// It is kept under a hash of the address, and names no user.
#[derive(Serialize, Deserialize)]
pub struct AddressHistory {
    hash: String,
    confirmations: usize,
    has_refused_mail: bool,
    lapses_at: Timestamp,
}

impl Record for AddressHistory {
    fn key(&self) -> Key {
        Key::new(format!("mail-history#{}", self.hash), "-")
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.lapses_at)
    }
}

impl AddressHistory {
    fn blank(address: &str, kept_for: SignedDuration) -> Self {
        let hash = format!("{:032x}", xxh3_128(address.to_lowercase().as_bytes()));
        Self { hash, confirmations: 0, has_refused_mail: false, lapses_at: nearby_domain::now() + kept_for }
    }

    /// Counts a confirmation link for the address, and returns false if it may not have one now.
    pub async fn admit_confirmation(
        store: &Store,
        transaction: &mut Transaction,
        address: &str,
    ) -> Result<bool, StoreError> {
        let blank = Self::blank(address, SignedDuration::from_hours(24));
        let stored = store.get::<Self>(&blank.key()).await?;
        let revision = stored.as_ref().map(|stored| stored.revision);
        let mut history = stored.map_or(blank, |stored| stored.value);
        if history.has_refused_mail || history.confirmations >= limits::CONFIRMATIONS_A_DAY {
            return Ok(false);
        }
        history.confirmations += 1;
        transaction.replace(&history, revision);
        Ok(true)
    }

    /// After a bounce or a complaint.
    pub fn note_refusal(transaction: &mut Transaction, address: &str) {
        transaction.put(&Self { has_refused_mail: true, ..Self::blank(address, limits::REFUSING_ADDRESS_BARRED_FOR) });
    }
}
