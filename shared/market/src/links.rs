//! The small records that make lists, and the partition of all that hangs on one listing.

use nearby_domain::ListingId;
use nearby_store::{Key, Range, Record};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// A value under a key that does not follow from it.
#[derive(Serialize)]
#[serde(transparent)]
pub(crate) struct At<T> {
    #[serde(skip)]
    pub key: Key,
    pub value: T,
}

impl<T: Serialize> Record for At<T> {
    fn key(&self) -> Key {
        self.key.clone()
    }
}

/// Points at a booking, a report or an organization.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Link<I = Uuid> {
    pub id: I,
}

pub(crate) fn link<I>(key: Key, id: I) -> At<Link<I>> {
    At { key, value: Link { id } }
}

/// One partition, so that one read tells whether a deleted listing has left anything behind.
pub(crate) fn attached_to(listing: ListingId) -> String {
    format!("attached#{listing}")
}

pub(crate) fn attached_key(listing: ListingId, kind: &str, name: impl std::fmt::Display) -> Key {
    Key::new(attached_to(listing), format!("{kind}#{name}"))
}

pub(crate) fn attached(listing: ListingId, kind: &str) -> Range {
    Range::of(attached_to(listing)).starting_with(&format!("{kind}#"))
}
