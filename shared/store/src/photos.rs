//! The records of uploaded photos. A photo's partition holds the photo, and a record for each listing that shows it.

use jiff::Timestamp;
use nearby_domain::ids::PhotoId;
use nearby_domain::photo::{Photo, PhotoUse};
use nearby_domain::{Listing, UserId};
use serde::{Deserialize, Serialize};

use crate::{Key, Range, Record, Transaction};

const PARTITION_PREFIX: &str = "photo#";

pub fn photo_key(id: PhotoId) -> Key {
    Key::new(format!("{PARTITION_PREFIX}{id}"), "-")
}

/// The photo whose own record has this key.
pub fn photo_with_key(key: &Key) -> Option<PhotoId> {
    key.partition.strip_prefix(PARTITION_PREFIX)?.parse().ok().filter(|id| photo_key(*id) == *key)
}

impl Record for Photo {
    fn key(&self) -> Key {
        photo_key(self.id)
    }
}

pub fn uses_of(id: PhotoId) -> Range {
    Range::of(photo_key(id).partition).starting_with("listing#")
}

impl Record for PhotoUse {
    fn key(&self) -> Key {
        Key::new(photo_key(self.photo_id).partition, format!("listing#{}", self.listing_id))
    }
}

/// The partition of a user's [`UploadedPhoto`]s.
pub fn uploaded_by(user_id: &str) -> String {
    format!("photos#{user_id}")
}

/// A pointer by which erasure finds a user's photo.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UploadedPhoto {
    pub id: PhotoId,
    pub user_id: UserId,
}

impl UploadedPhoto {
    pub fn of(photo: &Photo) -> Self {
        Self { id: photo.id, user_id: photo.user_id.clone() }
    }
}

impl Record for UploadedPhoto {
    fn key(&self) -> Key {
        Key::new(uploaded_by(&self.user_id), self.id.to_string())
    }
}

pub fn upload_count_of(user_id: &str) -> String {
    format!("upload-count#{user_id}")
}

/// How many photos a user has uploaded in the day that began with their first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UploadCount {
    pub user_id: UserId,
    pub uploads: u32,
    pub until: Timestamp,
}

impl Record for UploadCount {
    fn key(&self) -> Key {
        Key::new(upload_count_of(&self.user_id), "-")
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.until)
    }
}

impl Transaction {
    /// A new use is written with its listing, so that no backlog of jobs can make a photo seem unused. That takes an
    /// action for each photo. Uses that end are left to a job.
    pub(crate) fn write_photo_uses(&mut self, listing: Option<&Listing>, before: Option<&Listing>) {
        let Some(listing_id) = listing.or(before).map(|listing| listing.id) else { return };
        let shown = listing.map(|listing| listing.content.photos()).unwrap_or_default();
        let shown_before = before.map(|before| before.content.photos()).unwrap_or_default();
        for &photo_id in shown.difference(&shown_before) {
            self.put(&PhotoUse { photo_id, listing_id });
        }
        let ended = shown_before.difference(&shown).map(|&photo_id| PhotoUse { photo_id, listing_id });
        self.listings.ended_photo_uses.extend(ended);
    }
}
