//! Where the links in mails lead.

use std::fmt;
use std::net::SocketAddr;
use std::str::FromStr;

use nearby_domain::Listing;
use nearby_domain::ids::ConversationId;
use nearby_http::BASE_PATH;
use nearby_market_core::mail::{MailAddress, MailKind};
use url::Url;

pub(crate) const SETTINGS: &str = "/dashboard/email";
pub(crate) const BOOKINGS: &str = "/dashboard/bookings";
pub(crate) const INBOX: &str = "/dashboard/inbox";
pub(crate) const ORGANIZATIONS: &str = "/dashboard/organizations";

pub(crate) fn listing(listing: &Listing) -> String {
    format!("/listings/{}/{}", listing.kind.name(), listing.id)
}

pub(crate) fn conversation(id: ConversationId) -> String {
    format!("/dashboard/messages/{id}")
}

pub(crate) fn confirm(address: &MailAddress) -> String {
    format!("{BASE_PATH}/email/confirm/{}", address.token())
}

pub(crate) fn unsubscribe(address: &MailAddress, kind: MailKind) -> String {
    format!("{BASE_PATH}/email/unsubscribe/{}/{}", address.token(), kind.name())
}

/// The origin at which users reach the site.
#[derive(Clone, Debug)]
pub struct PublicUrl(String);

impl PublicUrl {
    pub(crate) fn with_path(&self, path: &str) -> String {
        format!("{}{path}", self.0)
    }
}

impl fmt::Display for PublicUrl {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl From<SocketAddr> for PublicUrl {
    fn from(address: SocketAddr) -> Self {
        Self(format!("http://{address}"))
    }
}

impl FromStr for PublicUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_origin = |url: &Url| url.as_str().trim_end_matches('/') == url.origin().ascii_serialization();
        let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https") && is_origin(url));
        url.map(|url| Self(url.origin().ascii_serialization())).ok_or("must be like https://example.org, with no path")
    }
}
