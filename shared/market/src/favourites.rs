//! A user's favourite listings, and under each listing the users who wait for its price to drop.

use nearby_domain::asking_price::AskingPrice;
use nearby_domain::{Code, Listing, ListingId, Problem, UserId};
use nearby_store::{Key, Range, Record, Revision, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::limits::FAVOURITES;
use crate::links::{attached, attached_key};

const REMOVED_AT_ONCE: usize = 90;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Favourite {
    /// Counts the user's additions, so that a cursor keeps its place when favourites are removed.
    pub number: u64,
    pub id: ListingId,
}

/// One record, so that the hearts on a page of results cost one read.
#[derive(Serialize, Deserialize)]
pub struct Favourites {
    /// Stands for the user in sort keys, where restoring a backup could not rename a user's id.
    id: Uuid,
    user_id: UserId,
    additions: u64,
    /// Newest first.
    pub listings: Vec<Favourite>,
    #[serde(skip)]
    revision: Option<Revision>,
}

impl Record for Favourites {
    fn key(&self) -> Key {
        Key::new(format!("favourites#{}", self.user_id), "-")
    }
}

/// Lies with the listing, and is deleted with it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PriceWatch {
    favourites_id: Uuid,
    listing_id: ListingId,
    pub user_id: UserId,
    /// The listing's version when it became a favourite. An earlier drop is no news to the user.
    pub since_version: u64,
    /// The lowest price that the user has been told of.
    pub announced: Option<AskingPrice>,
}

fn watch_key(listing: ListingId, favourites_id: Uuid) -> Key {
    attached_key(listing, "favourite", favourites_id)
}

impl Record for PriceWatch {
    fn key(&self) -> Key {
        watch_key(self.listing_id, self.favourites_id)
    }
}

pub(crate) fn watches_of(listing: ListingId) -> Range {
    attached(listing, "favourite")
}

impl Favourites {
    pub async fn of(store: &Store, user_id: &UserId) -> Result<Self, StoreError> {
        let empty =
            Self { id: Uuid::now_v7(), user_id: user_id.clone(), additions: 0, listings: Vec::new(), revision: None };
        let stored = store.get::<Self>(&empty.key()).await?;
        Ok(stored.map_or(empty, |Stored { value, revision }| Self { revision: Some(revision), ..value }))
    }

    pub fn has(&self, id: ListingId) -> bool {
        self.listings.iter().any(|favourite| favourite.id == id)
    }

    /// The inner error says that the list is full.
    pub async fn add(
        mut self,
        store: &Store,
        transaction: &mut Transaction,
        listing: &Stored<Listing>,
    ) -> Result<Result<(), Problem>, StoreError> {
        let Listing { id, version, .. } = listing.value;
        if self.has(id) {
            return Ok(Ok(()));
        }
        if self.listings.len() >= FAVOURITES {
            self.drop_unavailable(store, transaction).await?;
        }
        if self.listings.len() >= FAVOURITES {
            let message = format!("You may have at most {FAVOURITES} favourites. Remove one first.");
            return Ok(Err(Problem::new(Code::Conflict, message).at("favourites")));
        }
        // A deletion that came between would leave the watch behind.
        transaction.require(listing.value.key(), Some(listing.revision));
        transaction.put(&PriceWatch {
            favourites_id: self.id,
            listing_id: id,
            user_id: self.user_id.clone(),
            since_version: version,
            announced: None,
        });
        self.additions += 1;
        self.listings.insert(0, Favourite { number: self.additions, id });
        transaction.replace(&self, self.revision);
        Ok(Ok(()))
    }

    pub fn remove(mut self, transaction: &mut Transaction, id: ListingId) {
        if self.has(id) {
            self.take_out(transaction, &[id]);
            transaction.replace(&self, self.revision);
        }
    }

    /// Does one step of a user's erasure, and returns whether there was anything to do.
    pub(crate) fn erase_some(mut self, transaction: &mut Transaction) -> bool {
        let Some(revision) = self.revision else { return false };
        let ids = Vec::from_iter(self.listings.iter().take(REMOVED_AT_ONCE).map(|favourite| favourite.id));
        self.take_out(transaction, &ids);
        if self.listings.is_empty() {
            transaction.delete_read(&Stored { value: self, revision });
        } else {
            transaction.replace(&self, Some(revision));
        }
        true
    }

    /// The user cannot see listings that are sold or deleted, and so could not remove them to make room.
    async fn drop_unavailable(&mut self, store: &Store, transaction: &mut Transaction) -> Result<(), StoreError> {
        let mut ids = Vec::from_iter(self.listings.iter().rev().map(|favourite| favourite.id));
        let listings = store.listings(&ids).await?;
        let now = nearby_domain::now();
        ids.retain(|id| !listings.iter().any(|stored| stored.value.id == *id && stored.value.is_public(now)));
        ids.truncate(REMOVED_AT_ONCE);
        self.take_out(transaction, &ids);
        Ok(())
    }

    fn take_out(&mut self, transaction: &mut Transaction, ids: &[ListingId]) {
        self.listings.retain(|favourite| !ids.contains(&favourite.id));
        ids.iter().for_each(|id| transaction.delete(watch_key(*id, self.id)));
    }
}
