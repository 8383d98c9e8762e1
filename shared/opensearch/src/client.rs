//! The connection, and what its failures mean.

use std::time::Duration;

use aws_credential_types::provider::SharedCredentialsProvider;
use nearby_index::IndexError;
use opensearch::OpenSearch;
use opensearch::auth::Credentials;
use opensearch::http::headers::{HeaderName, HeaderValue};
use opensearch::http::response::Response;
use opensearch::http::transport::{SingleNodeConnectionPool, TransportBuilder};
use serde::de::DeserializeOwned;
use url::Url;

use crate::breaker::Breaker;

pub(crate) const READ_TIMEOUT: Duration = Duration::from_secs(3);
const WRITE_TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Clone, Debug)]
pub struct OpenSearchSettings {
    pub url: Url,
    /// The name of the alias that is searched.
    pub index: String,
    pub shards: u32,
    pub signing: Option<Signing>,
}

/// SigV4, for Amazon OpenSearch Service.
#[derive(Clone, Debug)]
pub struct Signing {
    pub credentials: SharedCredentialsProvider,
    pub region: String,
    /// `es` for a domain.
    pub service: String,
}

pub struct OpenSearchIndex {
    pub(crate) client: OpenSearch,
    pub(crate) alias: String,
    pub(crate) shards: u32,
    pub(crate) breaker: Breaker,
}

impl OpenSearchIndex {
    /// Makes no call.
    pub fn new(settings: OpenSearchSettings) -> Result<Self, String> {
        let OpenSearchSettings { url, index, shards, signing } = settings;
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || matches!(c, '-' | '_');
        if !(1..=100).contains(&index.len()) || index.starts_with(['-', '_']) || !index.chars().all(is_plain) {
            return Err(
                "an index name has up to 100 lower-case letters, digits, - and _, and starts with neither".into()
            );
        }
        if !matches!(url.scheme(), "http" | "https") {
            return Err("the address of OpenSearch starts with http:// or https://".into());
        }
        let mut transport = TransportBuilder::new(SingleNodeConnectionPool::new(url))
            .disable_proxy()
            .timeout(WRITE_TIMEOUT)
            // Packing an answer takes the node longer than sending it whole.
            .header(HeaderName::from_static("accept-encoding"), HeaderValue::from_static("identity"));
        if let Some(Signing { credentials, region, service }) = signing {
            transport = transport
                .auth(Credentials::AwsSigV4(credentials, aws_types::region::Region::new(region)))
                .service_name(&service);
        }
        let client = OpenSearch::new(transport.build().map_err(|error| error.to_string())?);
        Ok(Self { client, alias: index, shards, breaker: Breaker::default() })
    }
}

/// The body of a successful response.
pub(crate) async fn body<T: DeserializeOwned>(sent: Result<Response, opensearch::Error>) -> Result<T, IndexError> {
    let response = sent.map_err(IndexError::unavailable)?;
    let status = response.status_code();
    let bytes = response.bytes().await.map_err(IndexError::unavailable)?;
    if status.is_success() {
        return serde_json::from_slice(&bytes).map_err(IndexError::unavailable);
    }
    // Only the type: the reason may quote what a user searched for.
    let error: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
    let kind =
        error["error"]["root_cause"][0]["type"].as_str().or(error["error"]["type"].as_str()).unwrap_or("no cause");
    Err(if status == 404 { IndexError::Missing } else { IndexError::Unavailable(format!("{status}: {kind}")) })
}
