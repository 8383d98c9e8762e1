//! Builds each client from the settings, once and without a network call.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use aws_credential_types::Credentials;
use aws_credential_types::provider::SharedCredentialsProvider;
use aws_sdk_dynamodb::config::retry::RetryConfig;
use aws_sdk_dynamodb::config::timeout::TimeoutConfig;
use aws_sdk_dynamodb::config::{BehaviorVersion, Region};
use nearby_cache::{BackgroundTasks, Cache, CacheTable, ChangeLog};
use nearby_http::{App, DEFAULT_WRITES_PER_MINUTE, Issuer, IssuerSettings, Verifier, WriteLimiter};
use nearby_jobs::{Outbox, SqsQueue};
use nearby_opensearch::{OpenSearchIndex, OpenSearchSettings, Signing};
use nearby_store::Store;

use crate::settings::{HttpUrl, TableName};
use crate::{PhotoBucket, Settings};

const CACHE_MEMORY_BYTES: u64 = 16 << 20;

fn timeouts(attempt: Duration, in_all: Duration) -> TimeoutConfig {
    TimeoutConfig::builder()
        .connect_timeout(Duration::from_secs(1))
        .operation_attempt_timeout(attempt)
        .operation_timeout(in_all)
        .build()
}

fn retries(attempts: u32) -> RetryConfig {
    RetryConfig::standard().with_max_attempts(attempts).with_initial_backoff(Duration::from_millis(25))
}

/// The timeouts and retries of every DynamoDB client.
pub fn dynamodb_config() -> aws_sdk_dynamodb::config::Builder {
    aws_sdk_dynamodb::Config::builder()
        .behavior_version(BehaviorVersion::latest())
        .timeout_config(timeouts(Duration::from_secs(4), Duration::from_secs(10)))
        .retry_config(retries(5))
}

pub struct Aws {
    pub settings: Settings,
    pub(crate) background: BackgroundTasks,
    pub(crate) region: String,
    pub(crate) credentials: SharedCredentialsProvider,
    dynamodb: aws_sdk_dynamodb::Client,
    sqs: aws_sdk_sqs::Client,
}

impl Aws {
    /// Lambda puts the role's credentials in the environment, so no other source is ever asked.
    pub(crate) fn new(settings: Settings) -> anyhow::Result<Self> {
        let region: String = settings.required("AWS_REGION")?;
        let credentials = SharedCredentialsProvider::new(Credentials::new(
            settings.required::<String>("AWS_ACCESS_KEY_ID")?,
            settings.required::<String>("AWS_SECRET_ACCESS_KEY")?,
            settings.optional("AWS_SESSION_TOKEN")?,
            None,
            "environment",
        ));
        let endpoint = |service: &str| {
            let url = settings
                .optional::<HttpUrl>(&format!("AWS_ENDPOINT_URL_{service}"))?
                .or(settings.optional("AWS_ENDPOINT_URL")?);
            anyhow::Ok(url.map(|url| String::from(url.0)))
        };
        let mut dynamodb =
            dynamodb_config().region(Region::new(region.clone())).credentials_provider(credentials.clone());
        dynamodb.set_endpoint_url(endpoint("DYNAMODB")?);
        // A writer waits for the send, and the sweeper makes up for a failed one, so it gives up soon.
        let mut sqs = aws_sdk_sqs::Config::builder()
            .behavior_version(BehaviorVersion::latest())
            .timeout_config(timeouts(Duration::from_secs(1), Duration::from_secs(2)))
            .retry_config(retries(2))
            .region(Region::new(region.clone()))
            .credentials_provider(credentials.clone());
        sqs.set_endpoint_url(endpoint("SQS")?);
        let dynamodb = aws_sdk_dynamodb::Client::from_conf(dynamodb.build());
        let sqs = aws_sdk_sqs::Client::from_conf(sqs.build());
        Ok(Self { settings, background: BackgroundTasks::default(), region, credentials, dynamodb, sqs })
    }

    fn queue(&self, setting: &str) -> anyhow::Result<Arc<SqsQueue>> {
        Ok(Arc::new(SqsQueue::new(self.sqs.clone(), self.settings.required::<HttpUrl>(setting)?.0)))
    }

    pub fn jobs_queue(&self) -> anyhow::Result<Arc<SqsQueue>> {
        self.queue("NEARBY_JOBS_QUEUE_URL")
    }

    /// The queue of short jobs that must not wait behind indexing: cache fills and scheduled jobs.
    pub fn fills_queue(&self) -> anyhow::Result<Arc<SqsQueue>> {
        self.queue("NEARBY_FILLS_QUEUE_URL")
    }

    pub fn outbox(&self) -> anyhow::Result<Outbox> {
        let store = Store::new(self.dynamodb.clone(), self.settings.required::<TableName>("NEARBY_TABLE")?.0);
        Ok(Outbox::new(store.paced(), self.jobs_queue()?))
    }

    pub fn cache_table(&self) -> anyhow::Result<CacheTable> {
        Ok(CacheTable::new(self.dynamodb.clone(), self.settings.required::<TableName>("NEARBY_CACHE_TABLE")?.0))
    }

    /// `None` for a deployment without photos.
    pub fn photo_bucket(&self) -> anyhow::Result<Option<Arc<PhotoBucket>>> {
        let settings = &self.settings;
        let Some(name) = settings.optional::<String>("NEARBY_PHOTOS_BUCKET")? else { return Ok(None) };
        let endpoint = settings.optional::<HttpUrl>("AWS_ENDPOINT_URL_S3")?.or(settings.optional("AWS_ENDPOINT_URL")?);
        let url = match endpoint {
            Some(HttpUrl(endpoint)) => format!("{}/{name}", endpoint.as_str().trim_end_matches('/')),
            None => format!("https://{name}.s3.{}.amazonaws.com", self.region),
        };
        Ok(Some(Arc::new(PhotoBucket::new(url, self.region.clone(), self.credentials.clone()))))
    }

    pub fn index(&self) -> anyhow::Result<Arc<OpenSearchIndex>> {
        let signing = |service| Signing { credentials: self.credentials.clone(), region: self.region.clone(), service };
        let index = OpenSearchIndex::new(OpenSearchSettings {
            url: self.settings.required::<HttpUrl>("NEARBY_OPENSEARCH_URL")?.0,
            index: self.settings.optional("NEARBY_INDEX")?.unwrap_or_else(|| "nearby".to_owned()),
            shards: self.settings.optional("NEARBY_INDEX_SHARDS")?.map_or(1, NonZeroU32::get),
            signing: self.settings.optional("NEARBY_OPENSEARCH_SIGV4_SERVICE")?.map(signing),
        });
        let index = index.map_err(|rule| anyhow!("the setting NEARBY_INDEX is wrong: {rule}"))?;
        Ok(Arc::new(index.with_replicas(self.settings.optional("NEARBY_INDEX_REPLICAS")?)))
    }

    /// For a function that answers nothing from the cache.
    pub fn app(&self) -> anyhow::Result<App> {
        let per_minute =
            self.settings.optional("NEARBY_WRITES_PER_MINUTE")?.map_or(DEFAULT_WRITES_PER_MINUTE, NonZeroU32::get);
        Ok(App {
            outbox: self.outbox()?,
            verifier: Arc::new(Verifier::new(vec![Issuer::remote(self.issuer()?)])),
            limiter: Arc::new(WriteLimiter::new(self.cache_table()?, per_minute)),
            cache: None,
        })
    }

    pub fn app_with_cache(&self) -> anyhow::Result<App> {
        let table = self.cache_table()?;
        let log = Arc::new(ChangeLog::new(table.clone()));
        let cache = Cache::new(table, log, self.fills_queue()?, self.background.clone(), CACHE_MEMORY_BYTES);
        Ok(App { cache: Some(Arc::new(cache)), ..self.app()? })
    }

    fn issuer(&self) -> anyhow::Result<IssuerSettings> {
        let settings = &self.settings;
        let or = |name: &str, default: &str| anyhow::Ok(settings.optional(name)?.unwrap_or_else(|| default.to_owned()));
        // Checked as a URL but kept as written, since `iss` must equal it to the letter.
        settings.required::<HttpUrl>("NEARBY_OIDC_ISSUER")?;
        Ok(IssuerSettings {
            url: settings.required("NEARBY_OIDC_ISSUER")?,
            audiences: settings
                .required::<String>("NEARBY_OIDC_AUDIENCE")?
                .split(',')
                .map(|one| one.trim().to_owned())
                .collect(),
            jwks_url: settings.optional::<HttpUrl>("NEARBY_OIDC_JWKS_URL")?.map(|url| url.0.into()),
            groups_claim: or("NEARBY_OIDC_GROUPS_CLAIM", IssuerSettings::DEFAULT_GROUPS_CLAIM)?,
            admin_group: or("NEARBY_ADMIN_GROUP", IssuerSettings::DEFAULT_ADMIN_GROUP)?,
        })
    }
}
