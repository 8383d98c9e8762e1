//! Who stands behind a listing, and their rating over all listings.

use std::fmt;

use nearby_domain::Listing;
use nearby_store::{Key, Store, StoreError, Transaction};
use serde::{Deserialize, Serialize};

use crate::links::At;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Seller {
    User(String),
    Organization(String),
}

/// As part of a key.
impl fmt::Display for Seller {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::User(id) => write!(formatter, "user#{id}"),
            Self::Organization(id) => write!(formatter, "organization#{id}"),
        }
    }
}

impl Seller {
    pub fn of(listing: &Listing) -> Self {
        listing.content.organization_id.clone().map_or_else(|| Self::User(listing.user_id.clone()), Self::Organization)
    }

    /// The users who act for the seller now.
    pub async fn people(&self, store: &Store) -> Result<Vec<String>, StoreError> {
        Ok(match self {
            Self::User(id) => vec![id.clone()],
            Self::Organization(id) => {
                store.organization(id).await?.map(|found| found.value.members).unwrap_or_default()
            }
        })
    }

    fn tally_key(&self) -> Key {
        Key::new(format!("rating#{self}"), "-")
    }

    pub async fn tally(&self, store: &Store) -> Result<Tally, StoreError> {
        Ok(store.get(&self.tally_key()).await?.map(|stored| stored.value).unwrap_or_default())
    }

    /// At most once for a seller in one transaction.
    pub(crate) async fn retally(
        &self,
        store: &Store,
        transaction: &mut Transaction,
        removed: &[u8],
        added: Option<u8>,
    ) -> Result<(), StoreError> {
        let key = self.tally_key();
        let stored = store.get::<Tally>(&key).await?;
        let value = stored.as_ref().map(|stored| stored.value).unwrap_or_default().changed(removed, added);
        let (record, revision) = (At { key, value }, stored.map(|stored| stored.revision));
        match revision.filter(|_| value.count == 0) {
            Some(revision) => transaction.delete_read(&nearby_store::Stored { value: record, revision }),
            None => transaction.replace(&record, revision),
        }
        Ok(())
    }
}

/// Whole numbers, so that no order of edits makes the average drift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    pub stars: u64,
    pub count: u64,
}

impl Tally {
    /// A listing keeps its average unrounded, which gives the sum back exactly.
    pub(crate) fn of(listing: &Listing) -> Self {
        let stars = (listing.rating.unwrap_or(0.0) * listing.review_count as f64).round() as u64;
        Self { stars, count: listing.review_count }
    }

    pub(crate) fn changed(self, removed: &[u8], added: Option<u8>) -> Self {
        let stars =
            (self.stars + added.map_or(0, u64::from)).saturating_sub(removed.iter().copied().map(u64::from).sum());
        Self { stars, count: (self.count + u64::from(added.is_some())).saturating_sub(removed.len() as u64) }
    }

    pub fn average(self) -> Option<f64> {
        (self.count > 0).then(|| self.stars as f64 / self.count as f64)
    }
}
