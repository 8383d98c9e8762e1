//! The small records that make lists, and the partition that holds a listing's bookings, calendar and reviews.

use nearby_domain::ListingId;
use nearby_store::{Key, Range, Record};
use serde::{Deserialize, Serialize};

/// A value under a key that does not follow from it.
#[derive(Serialize)]
#[serde(transparent)]
pub(crate) struct Keyed<T> {
    #[serde(skip)]
    pub key: Key,
    pub value: T,
}

impl<T: Serialize> Record for Keyed<T> {
    fn key(&self) -> Key {
        self.key.clone()
    }
}

/// A pointer in a list: the id of the record that it stands for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Link<I> {
    pub id: I,
}

pub(crate) fn link<I>(key: Key, id: I) -> Keyed<Link<I>> {
    Keyed { key, value: Link { id } }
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
