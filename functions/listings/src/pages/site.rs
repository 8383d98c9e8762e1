//! The site's own address, which canonical links and sitemaps must spell out.

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use axum::http::uri::Authority;
use nearby_domain::{Listing, Problem};
use nearby_http::{ApiError, ApiResult};

/// A request extension: where visitors reach the site. Without it, the request's `Host` is taken.
#[derive(Clone)]
pub struct SiteUrl(pub String);

pub struct Site {
    root: String,
}

impl<S: Sync> FromRequestParts<S> for Site {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        if let Some(SiteUrl(url)) = parts.extensions.get() {
            return Ok(Self { root: url.trim_end_matches('/').to_owned() });
        }
        let host = parts.headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
        let host = host.ok_or_else(|| Problem::invalid("Host", "must name this server"))?;
        Ok(Self { root: format!("http://{host}") })
    }
}

impl Site {
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.root)
    }

    pub fn listing_url(&self, listing: &Listing) -> String {
        self.url(&format!("/listings/{}/{}", listing.kind.name(), listing.id))
    }

    /// An uploaded picture is a path, with its placeholder as the fragment.
    pub fn image_url(&self, image: &str) -> String {
        let address = image.split_once('#').map_or(image, |(address, _)| address);
        if address.starts_with('/') { self.url(address) } else { address.to_owned() }
    }
}
