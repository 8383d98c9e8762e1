//! Uploaded photos: their addresses, and which listings show them.

use std::collections::BTreeSet;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::ids::{PhotoId, UserId};
use crate::message::Payload;
use crate::{Content, ListingId};

/// A photo's address has no host, so listings keep their pictures when a site moves. Part of the stored format.
pub const PATH_PREFIX: &str = "/api/v1/discovery/images/";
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub enum PhotoFile {
    #[serde(rename = "full.jpg")]
    Full,
    #[serde(rename = "card.jpg")]
    Card,
}

impl PhotoFile {
    pub const ALL: [Self; 2] = [Self::Full, Self::Card];

    pub fn name(self) -> &'static str {
        match self {
            Self::Full => "full.jpg",
            Self::Card => "card.jpg",
        }
    }

    pub fn path(self, id: PhotoId) -> String {
        format!("{PATH_PREFIX}{id}/{}", self.name())
    }
}

/// The photo whose path this is. After a `#` the path may have a placeholder, in base64url.
pub fn at_path(path: &str) -> Option<PhotoId> {
    let (path, placeholder) = path.split_once('#').unwrap_or((path, ""));
    let id = path.strip_prefix(PATH_PREFIX)?.split('/').next()?.parse().ok()?;
    let is_file = PhotoFile::ALL.iter().any(|file| file.path(id) == path);
    let is_plain = placeholder.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    (is_file && is_plain).then_some(id)
}

/// The photo that a URL shows. A client may have put the site's host before the path, or a query after it.
pub fn in_url(url: &str) -> Option<PhotoId> {
    url.split_once(PATH_PREFIX)?.1.split('/').next()?.parse().ok()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_photos_own_path_passes_for_one() {
        let id = PhotoId::fresh();
        let path = PhotoFile::Card.path(id);
        assert_eq!([at_path(&path), at_path(&format!("{path}#1QcS-_"))], [Some(id); 2]);
        for other in [format!("/{path}"), format!("{path}/../../me"), format!("{path}#\"><"), format!("{path}?a")] {
            assert_eq!(at_path(&other), None, "{other}");
        }
        assert_eq!(in_url(&format!("https://example.com{path}?a")), Some(id));
    }
}
