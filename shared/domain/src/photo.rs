//! Uploaded photos: their records, and which listings show them.

use std::collections::BTreeSet;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::ids::{PhotoId, UserId};
use crate::message::Payload;
pub use crate::photo_path::{PATH_PREFIX, PhotoFile, at_path, in_url};
use crate::{Content, ListingId};

/// A file never changes under its address.
pub const CACHE_CONTROL: &str = "public, max-age=31536000, immutable";
pub const CONTENT_TYPE: &str = "image/jpeg";
pub const UNUSED_KEPT_FOR: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Photo {
    pub id: PhotoId,
    /// Who uploaded it.
    pub user_id: UserId,
    /// When it was uploaded, or last taken out of a listing.
    pub released_at: Timestamp,
}

impl Content {
    /// The uploaded photos among its URLs.
    pub fn photos(&self) -> BTreeSet<PhotoId> {
        self.images.iter().chain(&self.portfolio_urls).filter_map(|url| in_url(url)).collect()
    }

    pub fn remove_photo(&mut self, id: PhotoId) {
        self.images.retain(|url| in_url(url) != Some(id));
        self.portfolio_urls.retain(|url| in_url(url) != Some(id));
    }
}

/// That a listing shows a photo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PhotoUse {
    pub photo_id: PhotoId,
    pub listing_id: ListingId,
}

/// Asks for a photo to be deleted now, and taken out of the listings that show it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ErasePhoto {
    pub id: PhotoId,
}

impl Payload for ErasePhoto {
    const KIND: &'static str = "erase_photo";
}
