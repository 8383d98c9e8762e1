//! The addresses of uploaded photos.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::ids::PhotoId;

/// A photo's address has no host, so listings keep their pictures when a site moves. Part of the stored format.
pub const PATH_PREFIX: &str = "/api/v1/discovery/images/";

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
