//! The people behind a listing's owner, and the owner's rating over all listings.

use nearby_domain::organization::Organization;
use nearby_domain::{Listing, Owner, UserId, policy};
use nearby_store::{Key, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use crate::links::Keyed;

/// `None` for a person, or for an organization that has been deleted.
pub async fn organization_of(store: &Store, owner: &Owner) -> Result<Option<Organization>, StoreError> {
    let Some(id) = owner.organization_id() else { return Ok(None) };
    Ok(store.organization(id).await?.map(|stored| stored.value))
}

/// See [`policy::representatives`].
pub async fn representatives(store: &Store, owner: &Owner) -> Result<Vec<UserId>, StoreError> {
    Ok(policy::representatives(owner, organization_of(store, owner).await?.as_ref()))
}

fn tally_key(owner: &Owner) -> Key {
    Key::new(format!("rating#{owner}"), "-")
}

pub async fn tally(store: &Store, owner: &Owner) -> Result<Tally, StoreError> {
    Ok(store.get(&tally_key(owner)).await?.map(|stored| stored.value).unwrap_or_default())
}

/// Call it at most once for an owner in one transaction.
pub(crate) async fn update_tally(
    store: &Store,
    transaction: &mut Transaction,
    owner: &Owner,
    removed: &[u8],
    added: Option<u8>,
) -> Result<(), StoreError> {
    let key = tally_key(owner);
    let stored = store.get::<Tally>(&key).await?;
    let value = stored.as_ref().map(|stored| stored.value).unwrap_or_default().changed(removed, added);
    let record = Keyed { key, value };
    match stored.map(|stored| stored.revision) {
        Some(revision) if value.count == 0 => transaction.delete_read(&Stored { value: record, revision }),
        revision => transaction.replace(&record, revision),
    }
    Ok(())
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

#[allow(deprecated)]
pub use released::Seller;

#[allow(deprecated)]
mod released {
    use super::*;

    #[deprecated(note = "use `nearby_domain::Owner` with the functions of `sellers`")]
    #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    pub enum Seller {
        User(String),
        Organization(String),
    }

    impl Seller {
        pub fn of(listing: &Listing) -> Self {
            match listing.owner() {
                Owner::User(id) => Self::User(id.into()),
                Owner::Organization(id) => Self::Organization(id.into()),
            }
        }

        fn owner(&self) -> Owner {
            match self {
                Self::User(id) => Owner::User(id.as_str().into()),
                Self::Organization(id) => Owner::Organization(id.as_str().into()),
            }
        }

        pub async fn people(&self, store: &Store) -> Result<Vec<String>, StoreError> {
            Ok(representatives(store, &self.owner()).await?.into_iter().map(String::from).collect())
        }

        pub async fn tally(&self, store: &Store) -> Result<Tally, StoreError> {
            tally(store, &self.owner()).await
        }
    }

    impl std::fmt::Display for Seller {
        fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            self.owner().fmt(formatter)
        }
    }
}
