//! Sends through Amazon SES, by its `SendEmail` call (API version 2).

use std::time::{Duration, SystemTime};

use async_trait::async_trait;
use aws_credential_types::provider::{ProvideCredentials, SharedCredentialsProvider};
use aws_sigv4::http_request::{SignableBody, SignableRequest, SigningSettings, sign};
use aws_sigv4::sign::v4::SigningParams;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jiff::Timestamp;
use lettre::Message;
use nearby_cache::CacheTable;
use reqwest::{Client, Response, StatusCode};
use serde_json::json;
use tokio::sync::OnceCell;
use url::Url;
use uuid::Uuid;

use super::{SendError, Transport};

/// infra/stack.yaml reads this tag from bounces and complaints.
const ADDRESS_TAG: &str = "address_id";
const RATE_COUNTER: &str = "#mails";
const MOST_SECONDS_WAITED: usize = 10;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const CONTENT_TYPE: (&str, &str) = ("content-type", "application/json");
/// These blame the mail. Any other error, such as a paused account or a spent quota, can pass.
const REFUSALS: [&str; 2] = ["BadRequestException", "MessageRejected"];

pub struct SesSettings {
    /// By default, that of the region.
    pub endpoint: Option<Url>,
    pub region: String,
    pub credentials: SharedCredentialsProvider,
    /// The one that reports bounces and complaints.
    pub configuration_set: Option<String>,
    /// For all workers together.
    pub mails_per_second: u32,
}

pub struct Ses {
    settings: SesSettings,
    counters: CacheTable,
    /// Made for the first mail, because loading the root certificates would slow every cold start.
    client: OnceCell<Client>,
}

impl Ses {
    /// All workers count each second's mails in `counters`.
    pub fn new(settings: SesSettings, counters: CacheTable) -> Self {
        Self { settings, counters, client: OnceCell::new() }
    }

    async fn post(&self, body: Vec<u8>) -> anyhow::Result<Response> {
        let SesSettings { endpoint, region, credentials, .. } = &self.settings;
        let root = endpoint.as_ref().map_or_else(|| format!("https://email.{region}.amazonaws.com"), Url::to_string);
        let url = format!("{}/v2/email/outbound-emails", root.trim_end_matches('/'));
        let make_client = || async { Client::builder().connect_timeout(CONNECT_TIMEOUT).build() };
        let mut request = self.client.get_or_try_init(make_client).await?.post(&url);

        let identity = credentials.provide_credentials().await?.into();
        let signing = SigningParams::builder().identity(&identity).region(region).name("ses");
        let signing = signing.time(SystemTime::now()).settings(SigningSettings::default()).build()?.into();
        let signable = SignableRequest::new("POST", &url, [CONTENT_TYPE].into_iter(), SignableBody::Bytes(&body))?;
        let (signed, _) = sign(signable, &signing)?.into_parts();
        for (name, value) in signed.headers() {
            request = request.header(name, value);
        }
        Ok(request.header(CONTENT_TYPE.0, CONTENT_TYPE.1).body(body).send().await?)
    }
}

#[async_trait]
impl Transport for Ses {
    /// While the counters cannot be reached, SES's own throttling is the limit.
    async fn wait_for_turn(&self) -> Result<(), SendError> {
        for _ in 0..MOST_SECONDS_WAITED {
            let next_second = Timestamp::now().as_second() + 1;
            let count = self.counters.add_to_counter(RATE_COUNTER, 1, next_second).await;
            if count <= Some(self.settings.mails_per_second.into()) {
                return Ok(());
            }
            let wait = next_second * 1_000 - Timestamp::now().as_millisecond();
            tokio::time::sleep(Duration::from_millis(wait.try_into().unwrap_or(0))).await;
        }
        Err(SendError::Unavailable("more mails are due than the sending rate allows".to_owned()))
    }

    async fn send(&self, message: &Message, address_id: Uuid) -> Result<(), SendError> {
        let recipients = Vec::from_iter(message.envelope().to().iter().map(ToString::to_string));
        let mut body = json!({
            "FromEmailAddress": message.headers().get_raw("From"),
            "Destination": {"ToAddresses": recipients},
            "Content": {"Raw": {"Data": STANDARD.encode(message.formatted())}},
            "EmailTags": [{"Name": ADDRESS_TAG, "Value": address_id}],
        });
        if let Some(name) = &self.settings.configuration_set {
            body["ConfigurationSetName"] = name.as_str().into();
        }
        let answer = self.post(body.to_string().into_bytes()).await;
        let answer = answer.map_err(|error| SendError::Unavailable(format!("SES cannot be reached: {error:#}")))?;
        let error_type = answer.headers().get("x-amzn-errortype").and_then(|value| value.to_str().ok());
        outcome(answer.status(), error_type.unwrap_or_default())
    }
}

fn outcome(status: StatusCode, error_type: &str) -> Result<(), SendError> {
    let name = error_type.split(':').next().unwrap_or_default();
    let cause = format!("SES answered {} {name}", status.as_u16());
    if status.is_success() {
        Ok(())
    } else if REFUSALS.contains(&name) {
        Err(SendError::Refused(cause))
    } else {
        Err(SendError::Unavailable(cause))
    }
}
