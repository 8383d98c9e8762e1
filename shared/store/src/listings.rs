//! Listings, and the pointers that list them by owner and by organization.

use nearby_domain::organization::Organization;
use nearby_domain::{Listing, ListingId};
use serde::{Deserialize, Serialize};

use crate::{Key, Page, Range, Record, Store, StoreError, Stored, Transaction};

/// Listings share a few partitions, so that all can be read in turn without a scan. DynamoDB splits a
/// large or busy one by sort key. Part of the stored format.
const PARTITIONS: u128 = 64;

fn partition(number: u128) -> String {
    format!("listings#{}", number % PARTITIONS)
}

/// An id starts with its millisecond. The partition changes every 16 of those, so a second's listings are spread
/// over nearly all partitions, while one transaction's lie together.
pub fn listing_key(id: ListingId) -> Key {
    Key::new(partition(id.bits() >> 84), id.to_string())
}

impl Record for Listing {
    fn key(&self) -> Key {
        listing_key(self.id)
    }
}

pub fn organization_key(id: &str) -> Key {
    Key::new(format!("organization#{id}"), "-")
}

impl Record for Organization {
    fn key(&self) -> Key {
        organization_key(&self.id)
    }
}

/// A listing in one of the lists below.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Pointer {
    pub id: ListingId,
}

#[derive(Serialize)]
struct NewPointer {
    id: ListingId,
    #[serde(skip)]
    key: Key,
}

impl Record for NewPointer {
    fn key(&self) -> Key {
        self.key.clone()
    }
}

/// Those without an external id, newest first, and then the others.
pub fn owned_by(user_id: &str) -> Range {
    Range::of(format!("owned#{user_id}")).descending()
}

pub fn under_organization(id: &str) -> Range {
    Range::of(format!("organization-listings#{id}"))
}

/// The partition of a user's `Idempotency-Key` receipts.
pub fn receipts_of(user_id: &str) -> String {
    format!("receipts#{user_id}")
}

/// The owner's pointer doubles as the proof that an external id is unique.
pub fn external_id_key(user_id: &str, external_id: &str) -> Key {
    Key::new(format!("owned#{user_id}"), format!("external#{external_id}"))
}

pub fn owner_key(listing: &Listing) -> Key {
    match &listing.content.external_id {
        Some(external_id) => external_id_key(&listing.user_id, external_id),
        None => Key::new(format!("owned#{}", listing.user_id), format!("id#{}", listing.id)),
    }
}

fn pointer_keys(listing: &Listing) -> Vec<Key> {
    let organization = listing.content.organization_id.as_ref();
    let under = organization.map(|id| Key::new(format!("organization-listings#{id}"), listing.id.to_string()));
    [owner_key(listing)].into_iter().chain(under).collect()
}

impl Transaction {
    /// The most actions that saving or deleting one listing takes.
    pub const LISTING_ACTIONS: usize = 5;

    /// Writes the listing and its pointers, and announces the change. `listing` must have a higher version.
    pub fn save_listing(&mut self, listing: &Listing, before: Option<&Stored<Listing>>) {
        match before {
            Some(before) => self.replace(listing, Some(before.revision)),
            // Its id is new, and its pointer is checked.
            None => self.put(listing),
        }
        let (old, new) = (before.map(|before| pointer_keys(&before.value)).unwrap_or_default(), pointer_keys(listing));
        old.iter().filter(|key| !new.contains(key)).for_each(|key| self.delete(key.clone()));
        for key in new.into_iter().filter(|key| !old.contains(key)) {
            self.create_lasting(&NewPointer { id: listing.id, key });
        }
        self.listings.note_saved(listing, before.map(|before| &before.value));
    }

    pub fn delete_listing(&mut self, listing: &Stored<Listing>) {
        self.delete_read(listing);
        pointer_keys(&listing.value).into_iter().for_each(|key| self.delete(key));
        self.listings.note_deleted(&listing.value);
    }
}

impl Store {
    pub async fn listing(&self, id: ListingId) -> Result<Option<Stored<Listing>>, StoreError> {
        self.get(&listing_key(id)).await
    }

    /// In the order asked, without those that do not exist. An id that is repeated counts once.
    pub async fn listings(&self, ids: &[ListingId]) -> Result<Vec<Stored<Listing>>, StoreError> {
        let keys = Vec::from_iter(ids.iter().copied().map(listing_key));
        let mut found = self.get_many(keys.clone()).await?;
        let mut listings = Vec::with_capacity(found.len());
        listings.extend(keys.iter().filter_map(|key| found.remove(key)));
        Ok(listings)
    }

    /// A page of [`owned_by`] or [`under_organization`].
    pub async fn listings_in(
        &self,
        range: &Range,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<Listing>, StoreError> {
        let pointers: Page<Pointer> = self.page(range, cursor, limit).await?;
        let ids: Vec<ListingId> = pointers.records.iter().map(|pointer| pointer.value.id).collect();
        Ok(Page { records: self.listings(&ids).await?, next: pointers.next })
    }

    /// A page of every listing there is, in no useful order.
    pub async fn all_listings(&self, cursor: Option<&str>, limit: usize) -> Result<Page<Listing>, StoreError> {
        let (number, inner) = cursor.unwrap_or("0.").split_once('.').ok_or(StoreError::BadCursor)?;
        let first = number.parse().ok().filter(|number| *number < PARTITIONS).ok_or(StoreError::BadCursor)?;
        let mut inner = Some(inner).filter(|inner| !inner.is_empty());
        for number in first..PARTITIONS {
            let page: Page<Listing> = self.page(&Range::of(partition(number)), inner.take(), limit).await?;
            if !page.records.is_empty() || page.next.is_some() {
                let following = || (number + 1 < PARTITIONS).then(|| format!("{}.", number + 1));
                return Ok(Page { next: page.next.map(|next| format!("{number}.{next}")).or_else(following), ..page });
            }
        }
        Ok(Page { records: Vec::new(), next: None })
    }

    pub async fn organization(&self, id: &str) -> Result<Option<Stored<Organization>>, StoreError> {
        self.get(&organization_key(id)).await
    }

    /// The organization that the listing is under, if it is and that still exists.
    pub async fn organization_of(&self, listing: &Listing) -> Result<Option<Stored<Organization>>, StoreError> {
        match &listing.content.organization_id {
            Some(id) => self.organization(id).await,
            None => Ok(None),
        }
    }
}
