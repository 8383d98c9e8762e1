//! Photos' files in S3. Three signed calls do all that is needed, without another SDK in every build.

use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use anyhow::{Context, bail};
use async_trait::async_trait;
use aws_credential_types::provider::{ProvideCredentials, SharedCredentialsProvider};
use aws_sigv4::http_request::{PayloadChecksumKind, SignableBody, SignableRequest, SigningSettings, sign};
use aws_sigv4::sign::v4::SigningParams;
use bytes::Bytes;
use nearby_domain::ids::PhotoId;
use nearby_domain::photo::{self, PhotoFile};
use nearby_photos_core::{FilesError, PhotoFiles};
use reqwest::{Client, Method, StatusCode};

const ATTEMPT_TIMEOUT: Duration = Duration::from_secs(4);
const ATTEMPTS: u32 = 3;
const PAUSE: Duration = Duration::from_millis(100);
/// S3 keeps these with a file, and CloudFront serves it with them.
const FILE_HEADERS: [(&str, &str); 2] =
    [("content-type", photo::CONTENT_TYPE), ("cache-control", photo::CACHE_CONTROL)];

/// A file's key is its public path, so CloudFront serves it straight from the bucket.
pub struct PhotoBucket {
    /// Without a slash at the end.
    url: String,
    region: String,
    credentials: SharedCredentialsProvider,
    /// Made on first use: that reads the system's certificates, and few of the worker's sandboxes delete a photo.
    client: OnceLock<Client>,
}

impl PhotoBucket {
    pub(crate) fn new(url: String, region: String, credentials: SharedCredentialsProvider) -> Self {
        Self { url, region, credentials, client: OnceLock::new() }
    }

    fn client(&self) -> reqwest::Result<&Client> {
        if let Some(client) = self.client.get() {
            return Ok(client);
        }
        let builder = Client::builder().no_proxy().timeout(ATTEMPT_TIMEOUT).redirect(reqwest::redirect::Policy::none());
        let client = builder.build()?;
        Ok(self.client.get_or_init(|| client))
    }

    /// `None` if there is no such file. Every call is safe to repeat.
    async fn call(&self, method: Method, path: String, body: Bytes) -> Result<Option<Bytes>, FilesError> {
        let url = format!("{}{path}", self.url);
        let mut attempt = 1;
        loop {
            match self.attempt(&method, &url, &body).await {
                Ok(answer) => return Ok(answer),
                Err(error) if attempt == ATTEMPTS => return Err(FilesError::Unavailable(format!("{error:#}"))),
                Err(_) => tokio::time::sleep(PAUSE * attempt).await,
            }
            attempt += 1;
        }
    }

    async fn attempt(&self, method: &Method, url: &str, body: &Bytes) -> anyhow::Result<Option<Bytes>> {
        let headers: &[(&str, &str)] = if method == Method::PUT { &FILE_HEADERS } else { &[] };
        let identity = self.credentials.provide_credentials().await?.into();
        let mut settings = SigningSettings::default();
        settings.payload_checksum_kind = PayloadChecksumKind::XAmzSha256;
        let params = SigningParams::builder().identity(&identity).region(&self.region).name("s3");
        let params = params.time(SystemTime::now()).settings(settings).build()?.into();
        let signable = SignableRequest::new(method.as_str(), url, headers.iter().copied(), SignableBody::Bytes(body))?;
        let (signature, _) = sign(signable, &params)?.into_parts();

        let mut request = self.client()?.request(method.clone(), url).body(body.clone());
        for (name, value) in headers.iter().copied().chain(signature.headers()) {
            request = request.header(name, value);
        }
        let response = request.send().await.context("S3 cannot be reached")?;
        let status = response.status();
        let answer = response.bytes().await?;
        if status.is_success() {
            return Ok(Some(answer));
        }
        // Only the code is kept: the rest of a signature error repeats the session token.
        match error_code(&answer).unwrap_or_default() {
            "NoSuchKey" if status == StatusCode::NOT_FOUND => Ok(None),
            code => bail!("S3 answered {status} {code}"),
        }
    }
}

fn error_code(xml: &[u8]) -> Option<&str> {
    Some(str::from_utf8(xml).ok()?.split_once("<Code>")?.1.split_once("</Code>")?.0)
}

#[async_trait]
impl PhotoFiles for PhotoBucket {
    async fn put(&self, id: PhotoId, file: PhotoFile, jpeg: Bytes) -> Result<(), FilesError> {
        self.call(Method::PUT, file.path(id), jpeg).await.map(drop)
    }

    async fn get(&self, id: PhotoId, file: PhotoFile) -> Result<Option<Bytes>, FilesError> {
        self.call(Method::GET, file.path(id), Bytes::new()).await
    }

    async fn delete(&self, id: PhotoId, file: PhotoFile) -> Result<(), FilesError> {
        self.call(Method::DELETE, file.path(id), Bytes::new()).await.map(drop)
    }
}
