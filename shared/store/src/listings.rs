//! Listings, and the pointers that list them by author and by organization.

use std::collections::HashMap;

use nearby_domain::listing::ExternalIdScope;
use nearby_domain::organization::Organization;
use nearby_domain::{Listing, ListingId, OrganizationId};
use serde::{Deserialize, Serialize};

use crate::{Key, Page, Range, Record, Store, StoreError, Stored, Transaction};

/// Listings share a few partitions, so that all can be read in turn without a scan. DynamoDB splits a
/// large or busy one by sort key. Part of the stored format.
const PARTITIONS: u128 = 64;
pub const PARTITION_COUNT: usize = PARTITIONS as usize;

fn partition(number: u128) -> String {
    format!("listings#{}", number % PARTITIONS)
}

/// The listings of one partition, oldest first.
pub fn in_partition(number: usize) -> Range {
    Range::of(partition(number as u128))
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

/// A listing with the field that only the table holds.
#[derive(Serialize)]
struct ListingRecord<'a> {
    #[serde(flatten)]
    listing: &'a Listing,
    #[serde(skip_serializing_if = "Option::is_none")]
    external_id_scope: Option<ExternalIdScope>,
}

impl<'a> ListingRecord<'a> {
    fn of(listing: &'a Listing) -> Self {
        let external_id_scope = Some(listing.external_id_scope).filter(|scope| *scope != ExternalIdScope::default());
        Self { listing, external_id_scope }
    }
}

impl Record for ListingRecord<'_> {
    fn key(&self) -> Key {
        self.listing.key()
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

/// The listings that the user wrote: those without an external id, newest first, and then the others.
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

/// A record under this key bars the user from writing. The market's moderation keeps it.
pub fn ban_key(user_id: &str) -> Key {
    Key::new(format!("ban#{user_id}"), "-")
}

/// The pointer to a person's listing, which also keeps its external id unique.
pub fn external_id_key(user_id: &str, external_id: &str) -> Key {
    Key::new(format!("owned#{user_id}"), format!("external#{external_id}"))
}

/// Keeps an external id unique in an organization.
pub fn organization_external_id_key(organization_id: &str, external_id: &str) -> Key {
    Key::new(format!("organization-external-ids#{organization_id}"), external_id)
}

/// The author's pointer to an organization's listing that has an external id.
pub fn authored_external_id_key(user_id: &str, organization_id: &str, external_id: &str) -> Key {
    Key::new(format!("owned#{user_id}"), format!("external-of#{organization_id}#{external_id}"))
}

/// The listing's pointer in [`owned_by`].
pub fn owner_key(listing: &Listing) -> Key {
    match (&listing.content.external_id, &listing.content.organization_id) {
        (None, _) => Key::new(format!("owned#{}", listing.user_id), format!("id#{}", listing.id)),
        (Some(external_id), Some(organization_id)) if listing.external_id_scope != ExternalIdScope::Author => {
            authored_external_id_key(&listing.user_id, organization_id, external_id)
        }
        (Some(external_id), _) => external_id_key(&listing.user_id, external_id),
    }
}

/// Every pointer to the listing. No two listings can share one.
pub fn pointer_keys(listing: &Listing) -> Vec<Key> {
    let mut keys = Vec::from_iter(listing.author().map(|_| owner_key(listing)));
    let Some(organization_id) = &listing.content.organization_id else { return keys };
    keys.push(Key::new(format!("organization-listings#{organization_id}"), listing.id.to_string()));
    if let Some(external_id) = &listing.content.external_id
        && listing.external_id_scope == ExternalIdScope::Organization
    {
        keys.push(organization_external_id_key(organization_id, external_id));
    }
    keys
}

impl Transaction {
    /// The most actions that saving or deleting one listing takes, beside one for each photo that it gains.
    pub const LISTING_ACTIONS: usize = 7;

    /// Writes the listing and its pointers, and announces the change. `listing` must have a higher version.
    pub fn save_listing(&mut self, listing: &Listing, before: Option<&Stored<Listing>>) {
        let offers_the_same = |before: &Listing| {
            before.content == listing.content && before.kind == listing.kind && before.verified == listing.verified
        };
        // A review, or an organization's new name, does not make an old listing news.
        if let Some(before) = before.filter(|before| offers_the_same(&before.value)) {
            return self.save_listing_without_alerts(listing, before);
        }
        self.write_listing(listing, before);
        self.listings.note_saved(listing, before.map(|before| &before.value));
    }

    /// As [`Self::save_listing`], but saved searches are not told.
    pub fn save_listing_without_alerts(&mut self, listing: &Listing, before: &Stored<Listing>) {
        self.write_listing(listing, Some(before));
        self.listings.note_saved(listing, Some(&before.value));
        self.listings.active.retain(|active| active.id != listing.id);
    }

    /// Writes the listing and its pointers, and announces nothing. Alone, it suits only a change that no answer shows.
    pub fn write_listing(&mut self, listing: &Listing, before: Option<&Stored<Listing>>) {
        match before {
            Some(before) => self.replace(&ListingRecord::of(listing), Some(before.revision)),
            // Its id is new, and its pointer is checked.
            None => self.put(&ListingRecord::of(listing)),
        }
        self.write_photo_uses(Some(listing), before.map(|before| &before.value));
        let old = before.map(|before| pointer_keys(&before.value)).unwrap_or_default();
        let new = pointer_keys(listing);
        old.iter().filter(|key| !new.contains(key)).for_each(|key| self.delete(key.clone()));
        for key in new.into_iter().filter(|key| !old.contains(key)) {
            self.create_lasting(&NewPointer { id: listing.id, key });
        }
    }

    pub fn delete_listing(&mut self, listing: &Stored<Listing>) {
        self.delete_read(listing);
        pointer_keys(&listing.value).into_iter().for_each(|key| self.delete(key));
        self.write_photo_uses(None, Some(&listing.value));
        self.listings.note_deleted(&listing.value);
    }
}

/// The organizations that some listings are under.
#[derive(Debug, Default)]
pub struct Organizations(HashMap<OrganizationId, Stored<Organization>>);

impl Organizations {
    pub fn named(&self, id: &str) -> Option<&Stored<Organization>> {
        self.0.get(id)
    }

    pub fn stored_of(&self, listing: &Listing) -> Option<&Stored<Organization>> {
        self.named(listing.content.organization_id.as_deref()?)
    }

    pub fn of(&self, listing: &Listing) -> Option<&Organization> {
        self.stored_of(listing).map(|stored| &stored.value)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Organization> {
        self.0.values().map(|stored| &stored.value)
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

    /// Leaves out those that do not exist.
    pub async fn organizations(&self, ids: &[&str]) -> Result<Organizations, StoreError> {
        let found = self.get_many::<Organization>(Vec::from_iter(ids.iter().copied().map(organization_key))).await?;
        Ok(Organizations(found.into_values().map(|stored| (stored.value.id.clone(), stored)).collect()))
    }

    pub async fn organizations_of(&self, listings: &[Stored<Listing>]) -> Result<Organizations, StoreError> {
        let ids = Vec::from_iter(listings.iter().filter_map(|stored| stored.value.content.organization_id.as_deref()));
        self.organizations(&ids).await
    }

    pub async fn is_banned(&self, user_id: &str) -> Result<bool, StoreError> {
        Ok(self.get::<serde::de::IgnoredAny>(&ban_key(user_id)).await?.is_some())
    }

    /// The organization that the listing is under, if it is and that still exists.
    pub async fn organization_of(&self, listing: &Listing) -> Result<Option<Stored<Organization>>, StoreError> {
        match &listing.content.organization_id {
            Some(id) => self.organization(id).await,
            None => Ok(None),
        }
    }
}
