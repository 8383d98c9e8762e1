//! A conversation's record, and the pointers to it that are written with it.

use jiff::Timestamp;
use nearby_domain::ids::{ConversationId, MessageId, ReportId};
use nearby_domain::organization::Organization;
use nearby_domain::policy::{self, ConversationRole};
use nearby_domain::{Actor, Listing, ListingId, ListingType, Owner, UserId};
use nearby_store::{Key, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use crate::links::{Keyed, Link};
use crate::sellers;

/// The members of an organization share one side, so what one of them has read is read for all.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Side {
    /// `None` once erased.
    pub party: Option<Owner>,
    pub name: Option<String>,
    /// The number of the last message that this side has read or written.
    pub read_up_to: u32,
}

impl Side {
    pub fn user_id(&self) -> Option<&UserId> {
        match self.party.as_ref()? {
            Owner::User(id) => Some(id),
            Owner::Organization(_) => None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LastMessage {
    pub id: MessageId,
    pub role: ConversationRole,
    /// The start of its text, until its side is erased.
    pub preview: Option<String>,
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ConversationRecord {
    pub id: ConversationId,
    pub listing_id: ListingId,
    pub listing_type: ListingType,
    /// As it was at the first message, until the seller is erased.
    pub listing_title: Option<String>,
    pub buyer: Side,
    pub seller: Side,
    /// Also the number of the last message. Every message replaces this record, which puts them in one order.
    pub message_count: u32,
    pub last_message: Option<LastMessage>,
    /// Grows whenever the entries change, and not when they are read.
    pub version: u64,
    /// The reports that may still be open.
    pub reports: Vec<ReportId>,
    pub created_at: Timestamp,
}

pub(super) fn partition(id: ConversationId) -> String {
    format!("conversation#{id}")
}

pub fn conversation_key(id: ConversationId) -> Key {
    Key::new(partition(id), "-")
}

impl Record for ConversationRecord {
    fn key(&self) -> Key {
        conversation_key(self.id)
    }
}

/// The partition that finds a buyer's conversation by its listing.
pub(crate) fn started_by(user_id: &str) -> String {
    format!("conversations-started#{user_id}")
}

/// A person's id stays out of the sort key, where restoring a backup could not rename it.
pub(super) fn started_key(buyer: &str, listing: ListingId, seller: &Owner) -> Key {
    let organization = seller.organization_id().map_or("", |id| id.as_str());
    Key::new(started_by(buyer), format!("{listing}#{organization}"))
}

/// The buyer's conversation with this seller. One with an earlier owner of the listing stays with that owner.
pub async fn find_by_listing(
    store: &Store,
    buyer: &str,
    listing: ListingId,
    seller: &Owner,
) -> Result<Option<Stored<ConversationRecord>>, StoreError> {
    let link = store.get::<Link<ConversationId>>(&started_key(buyer, listing, seller)).await?;
    let Some(link) = link else { return Ok(None) };
    let stored = store.get::<ConversationRecord>(&conversation_key(link.value.id)).await?;
    Ok(stored.filter(|stored| stored.value.seller.party.as_ref() == Some(seller)))
}

/// A side's pointers: under [`LATEST`] one for each conversation, and under [`UNREAD`] one for each that is unread.
pub(super) fn list_of(party: &Owner) -> String {
    format!("conversations#{party}")
}

pub(super) const LATEST: &str = "latest#";
pub(super) const UNREAD: &str = "unread#";

/// It changes whenever the conversation's row in the list does, so a poll need not read the conversation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Pointer {
    pub id: ConversationId,
    pub last_message_id: MessageId,
    pub unread: u32,
    pub has_erased_side: bool,
}

impl ConversationRecord {
    pub fn new(listing: &Listing, buyer: &Actor) -> Self {
        let seller_name = listing.organization_name.clone().or_else(|| listing.user_name.clone());
        Self {
            id: ConversationId::fresh(),
            listing_id: listing.id,
            listing_type: listing.kind,
            listing_title: Some(listing.content.title.clone()),
            buyer: Side { party: Some(Owner::User(buyer.id.clone())), name: buyer.name.clone(), read_up_to: 0 },
            seller: Side { party: Some(listing.owner()), name: seller_name, read_up_to: 0 },
            message_count: 0,
            last_message: None,
            version: 0,
            reports: Vec::new(),
            created_at: nearby_domain::now(),
        }
    }

    pub fn side(&self, role: ConversationRole) -> &Side {
        match role {
            ConversationRole::Buyer => &self.buyer,
            ConversationRole::Seller => &self.seller,
        }
    }

    pub(super) fn side_mut(&mut self, role: ConversationRole) -> &mut Side {
        match role {
            ConversationRole::Buyer => &mut self.buyer,
            ConversationRole::Seller => &mut self.seller,
        }
    }

    /// Writing marks all before it as read, so every message that a side has not read is from the other.
    pub fn unread(&self, role: ConversationRole) -> u32 {
        self.message_count - self.side(role).read_up_to
    }

    /// Marks the messages up to this number, or all. Returns whether any of them was unread.
    pub fn mark_read(&mut self, role: ConversationRole, up_to: Option<u32>) -> bool {
        let up_to = up_to.unwrap_or(u32::MAX).min(self.message_count);
        let side = self.side_mut(role);
        let was_unread = up_to > side.read_up_to;
        side.read_up_to = side.read_up_to.max(up_to);
        was_unread
    }

    /// The organization that is the seller, if one is and still exists.
    pub async fn organization(&self, store: &Store) -> Result<Option<Organization>, StoreError> {
        let Some(seller) = &self.seller.party else { return Ok(None) };
        sellers::organization_of(store, seller).await
    }

    /// `organization` is [`Self::organization`].
    pub fn role_with(&self, user_id: &str, organization: Option<&Organization>) -> Option<ConversationRole> {
        policy::conversation_role(user_id, self.buyer.user_id(), self.seller.party.as_ref(), organization)
    }

    /// The users who hear of a message to this side. There are none once it is erased or deleted.
    pub fn people(&self, role: ConversationRole, organization: Option<&Organization>) -> Vec<UserId> {
        self.side(role).party.as_ref().map(|party| policy::representatives(party, organization)).unwrap_or_default()
    }

    fn pointers(&self) -> Vec<(Key, Pointer)> {
        let Some(last) = &self.last_message else { return Vec::new() };
        let has_erased_side = self.buyer.party.is_none() || self.seller.party.is_none();
        let mut pointers = Vec::new();
        for role in ConversationRole::BOTH {
            let Some(party) = &self.side(role).party else { continue };
            let pointer = Pointer { id: self.id, last_message_id: last.id, unread: self.unread(role), has_erased_side };
            if pointer.unread > 0 {
                pointers.push((Key::new(list_of(party), format!("{UNREAD}{}", self.id)), pointer.clone()));
            }
            pointers.push((Key::new(list_of(party), format!("{LATEST}{}", last.id)), pointer));
        }
        pointers
    }

    /// Writes the conversation, and those of its pointers that have changed.
    pub fn save(&self, transaction: &mut Transaction, before: Option<&Stored<Self>>) {
        transaction.replace(self, before.map(|before| before.revision));
        let old = before.map(|before| before.value.pointers()).unwrap_or_default();
        let new = self.pointers();
        for (key, _) in old.iter().filter(|(key, _)| new.iter().all(|(kept, _)| kept != key)) {
            transaction.delete(key.clone());
        }
        for (key, value) in new.into_iter().filter(|pointer| !old.contains(pointer)) {
            transaction.put(&Keyed { key, value });
        }
    }
}
