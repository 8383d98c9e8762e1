//! Reads the records that some rows depend on, and finds the listing that a row stands for.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;
use nearby_domain::draft::Draft;
use nearby_domain::{Actor, Content, Listing, ListingId, Owner, policy};
use nearby_market_core::bookings;
use nearby_market_core::moderation::suspensions::SuspendedTexts;
use nearby_store::listings::{
    Organizations, Pointer, authored_external_id_key, external_id_key, listing_key, organization_external_id_key,
};
use nearby_store::{Key, Store, StoreError, Stored};

use crate::receipt::{Receipt, receipt_key};

/// A listing to be created, or a row of a batch.
pub struct Row {
    pub draft: Draft,
    pub idempotency_key: Option<String>,
    pub received_at: Timestamp,
}

/// What to do with a row whose external id a listing already has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KnownExternalId {
    Refuse,
    Replace,
}

pub struct Lookup<'a> {
    actor: &'a Actor,
    known: KnownExternalId,
    receipts: HashMap<Key, Stored<Receipt>>,
    pointers: HashMap<Key, Stored<Pointer>>,
    listings: HashMap<Key, Stored<Listing>>,
    /// Of the listings whose type a row would change, those that have bookings.
    booked: HashSet<ListingId>,
    pub organizations: Organizations,
    pub suspended_texts: SuspendedTexts,
}

/// The keys under which a listing with this external id may be found, the best first.
fn pointer_keys(actor: &Actor, content: &Content) -> Vec<Key> {
    let Some(external_id) = &content.external_id else { return Vec::new() };
    let personal = external_id_key(&actor.id, external_id);
    let Some(organization_id) = &content.organization_id else { return vec![personal] };
    vec![
        authored_external_id_key(&actor.id, organization_id, external_id),
        organization_external_id_key(organization_id, external_id),
        personal,
    ]
}

/// An export names a listing that has no external id by its id, so that importing it makes no second one.
/// Only the id's usual spelling counts, so that two rows of a transaction never name the same listing.
fn named_id(content: &Content, known: KnownExternalId) -> Option<ListingId> {
    let text = content.external_id.as_ref().filter(|_| known == KnownExternalId::Replace)?;
    text.parse().ok().filter(|id: &ListingId| id.to_string() == *text)
}

impl<'a> Lookup<'a> {
    pub async fn read(
        store: &Store,
        actor: &'a Actor,
        known: KnownExternalId,
        rows: &[Row],
    ) -> Result<Self, StoreError> {
        let contents = Vec::from_iter(rows.iter().map(|row| &row.draft.content));
        let keys = Vec::from_iter(contents.iter().flat_map(|content| pointer_keys(actor, content)));
        let (pointers, suspended_texts) =
            futures::try_join!(store.get_many::<Pointer>(keys), SuspendedTexts::among(store, actor, &contents))?;
        // Receipts come after pointers: a retry that sees its first try's pointer then also sees the receipt.
        let keys = rows.iter().filter_map(|row| Some(receipt_key(&actor.id, row.idempotency_key.as_ref()?)));
        let keys = Vec::from_iter(keys);
        let receipts = store.get_many::<Receipt>(keys).await?;

        let mut ids = Vec::from_iter(pointers.values().map(|pointer| pointer.value.id));
        ids.extend(receipts.values().map(|receipt| receipt.value.listing_id));
        ids.extend(contents.iter().filter_map(|content| named_id(content, known)));
        let keys = Vec::from_iter(ids.into_iter().map(listing_key));
        let listings = store.get_many::<Listing>(keys).await?;

        let mut ids = Vec::from_iter(contents.iter().filter_map(|content| content.organization_id.as_deref()));
        ids.extend(listings.values().filter_map(|listing| listing.value.content.organization_id.as_deref()));
        let organizations = store.organizations(&ids).await?;

        let booked = HashSet::new();
        let mut lookup = Self { actor, known, receipts, pointers, listings, booked, organizations, suspended_texts };
        for row in rows.iter().filter(|_| known == KnownExternalId::Replace) {
            let retyped = lookup.listing_for(row).filter(|found| found.value.kind != row.draft.kind);
            if let Some(id) = retyped.map(|found| found.value.id)
                && bookings::has_bookings(store, id).await?
            {
                lookup.booked.insert(id);
            }
        }
        Ok(lookup)
    }

    pub fn listing(&self, id: ListingId) -> Option<&Stored<Listing>> {
        self.listings.get(&listing_key(id))
    }

    pub fn receipt_for(&self, row: &Row) -> Option<&Receipt> {
        let key = receipt_key(&self.actor.id, row.idempotency_key.as_ref()?);
        self.receipts.get(&key).map(|stored| &stored.value)
    }

    pub fn is_booked(&self, id: ListingId) -> bool {
        self.booked.contains(&id)
    }

    /// Whether a listing of the row's organization holds the row's external id for all its members.
    pub fn is_claimed_in_organization(&self, content: &Content) -> bool {
        let Some((organization_id, external_id)) = content.organization_id.as_ref().zip(content.external_id.as_ref())
        else {
            return false;
        };
        self.pointers.contains_key(&organization_external_id_key(organization_id, external_id))
    }

    /// The listing that has the row's external id, among those of the owner that the row names.
    /// Failing that, a batch moves the actor's own listing with that id into the organization.
    pub fn listing_for(&self, row: &Row) -> Option<&Stored<Listing>> {
        let content = &row.draft.content;
        let has_same_owner = |listing: &Listing| listing.content.organization_id == content.organization_id;
        let may_move_in =
            |listing: &Listing| self.known == KnownExternalId::Replace && matches!(listing.owner(), Owner::User(_));
        let pointers = pointer_keys(self.actor, content).into_iter().filter_map(|key| self.pointers.get(&key));
        let mut by_external_id = pointers.filter_map(|pointer| self.listing(pointer.value.id));
        if let Some(found) = by_external_id.find(|found| has_same_owner(&found.value) || may_move_in(&found.value)) {
            return Some(found);
        }
        self.listing(named_id(content, self.known)?).filter(|Stored { value: listing, .. }| {
            let is_author = listing.author() == Some(&self.actor.id);
            let is_theirs = policy::acts_for(&self.actor.id, &listing.owner(), self.organizations.of(listing));
            let is_colleague = is_theirs && has_same_owner(listing);
            listing.content.external_id.is_none() && (is_author || is_colleague)
        })
    }
}
