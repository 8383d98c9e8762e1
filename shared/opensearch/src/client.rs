//! The connection, and what its failures mean.

use std::time::{Duration, Instant};

use aws_credential_types::provider::SharedCredentialsProvider;
use nearby_index::IndexError;
use opensearch::OpenSearch;
use opensearch::auth::Credentials;
use opensearch::http::headers::{HeaderName, HeaderValue};
use opensearch::http::response::Response;
use opensearch::http::transport::{SingleNodeConnectionPool, TransportBuilder};
use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::Url;

use crate::breaker::Breaker;
use crate::common_terms::CommonTerms;

pub(crate) const READ_TIMEOUT: Duration = Duration::from_secs(3);
const WRITE_TIMEOUT: Duration = Duration::from_secs(20);
const MOST_REASON_CHARS: usize = 500;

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
    pub(crate) search_client: OpenSearch,
    pub(crate) common_terms: CommonTerms,
    settings: OpenSearchSettings,
    pub(crate) alias: String,
    pub(crate) shards: u32,
    pub(crate) replicas: Option<u32>,
    pub(crate) breaker: Breaker,
    /// When this process last finished a write to the live index.
    pub(crate) last_write: Mutex<Option<Instant>>,
}

impl OpenSearchIndex {
    /// Makes no call.
    pub fn new(settings: OpenSearchSettings) -> Result<Self, String> {
        let OpenSearchSettings { url, index, .. } = &settings;
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || matches!(c, '-' | '_');
        if !(1..=100).contains(&index.len()) || index.starts_with(['-', '_']) || !index.chars().all(is_plain) {
            return Err(
                "an index name has up to 100 lower-case letters, digits, - and _, and starts with neither".into()
            );
        }
        if !matches!(url.scheme(), "http" | "https") {
            return Err("the address of OpenSearch starts with http:// or https://".into());
        }
        let client = connect(settings.clone())?;
        Ok(Self {
            search_client: client.clone(),
            client,
            common_terms: CommonTerms::default(),
            alias: index.clone(),
            shards: settings.shards,
            replicas: None,
            breaker: Breaker::default(),
            last_write: Mutex::default(),
            settings,
        })
    }

    /// Gives new indexes a fixed number of replicas. With `None` they have one wherever there is a second node.
    pub fn with_replicas(self, replicas: Option<u32>) -> Self {
        Self { replicas, ..self }
    }

    /// A connection is served by the runtime that opened it. So where writes run on threads of a lower priority,
    /// searches need connections of their own.
    pub fn with_own_connections_for_searches(self) -> Result<Self, String> {
        Ok(Self { search_client: connect(self.settings.clone())?, ..self })
    }
}

fn connect(OpenSearchSettings { url, signing, .. }: OpenSearchSettings) -> Result<OpenSearch, String> {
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
    Ok(OpenSearch::new(transport.build().map_err(|error| error.to_string())?))
}

/// The body of a successful response.
pub(crate) async fn body<T: DeserializeOwned>(sent: Result<Response, opensearch::Error>) -> Result<T, IndexError> {
    let response = sent.map_err(IndexError::unavailable)?;
    let status = response.status_code();
    let bytes = response.bytes().await.map_err(IndexError::unavailable)?;
    if status.is_success() {
        return serde_json::from_slice(&bytes).map_err(IndexError::unavailable);
    }
    let error: Value = serde_json::from_slice(&bytes).unwrap_or_default();
    Err(match status.as_u16() {
        404 => IndexError::Missing,
        code => IndexError::Unavailable(format!("{status}: {}", cause(code, &error))),
    })
}

/// What may be logged of an error. That is mostly its type alone, since the reason may quote a user's search.
fn cause(status: u16, error: &Value) -> String {
    let kind = error["error"]["root_cause"][0]["type"].as_str().or(error["error"]["type"].as_str());
    let reason = error["error"]["reason"].as_str();
    // AWS refuses a request in a body of its own, before the node sees it.
    let from_aws = error["Message"].as_str().or(error["message"].as_str());
    if let Some(refusal) = from_aws.or(reason.filter(|_| matches!(status, 401 | 403))) {
        // Later lines of a signature error repeat the request's headers, the session token among them.
        return refusal.lines().next().unwrap_or_default().chars().take(MOST_REASON_CHARS).collect();
    }
    if reason.is_some_and(|reason| reason.contains("awareness attributes")) {
        return "the domain needs a copy of each shard in every zone; set NEARBY_INDEX_REPLICAS to 2".to_owned();
    }
    kind.unwrap_or("no cause").to_owned()
}
