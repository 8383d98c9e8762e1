//! DynamoDB in process: the SDK's requests go to dynoxide by a function call, so no port is open.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use aws_sdk_dynamodb::config::timeout::TimeoutConfig;
use aws_sdk_dynamodb::config::{Credentials, Region, StalledStreamProtectionConfig};
use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector, http_client_fn};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_runtime_api::http::StatusCode;
use dynoxide::actions::transact_write_items::TransactWriteItemsRequest;
use dynoxide::{Database, DynoxideError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::Semaphore;

#[derive(Clone)]
pub struct EmbeddedDynamoDb {
    database: Arc<Database>,
    /// SQLite serves one call at a time. A second can be decoded meanwhile; more would only hold threads.
    turns: Arc<Semaphore>,
}

impl fmt::Debug for EmbeddedDynamoDb {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("EmbeddedDynamoDb")
    }
}

impl EmbeddedDynamoDb {
    /// A write is on disk before it is acknowledged.
    pub fn open(file: &Path) -> anyhow::Result<Self> {
        let path = file.to_str().context("the data folder's path must be UTF-8")?;
        let database = Database::new(path).with_context(|| format!("{path} cannot be opened"))?;
        Ok(Self { database: Arc::new(database), turns: Arc::new(Semaphore::new(2)) })
    }

    /// For what may be lost: a write does not wait for the disk.
    pub fn open_scratch(file: &Path) -> anyhow::Result<Self> {
        let scratch = Self::open(file)?;
        scratch.database.disable_bulk_loading()?;
        Ok(scratch)
    }

    pub fn client(&self) -> aws_sdk_dynamodb::Client {
        client_over(self.clone())
    }

    /// Does what DynamoDB's time to live does. It blocks.
    pub fn delete_lapsed(&self) -> anyhow::Result<usize> {
        Ok(self.database.sweep_ttl()?)
    }

    fn answer(&self, operation: &str, body: &[u8]) -> Result<Vec<u8>, DynoxideError> {
        let database = &self.database;
        match operation {
            "GetItem" => call(body, |request| database.get_item(request)),
            "PutItem" => call(body, |request| database.put_item(request)),
            "UpdateItem" => call(body, |request| database.update_item(request)),
            "DeleteItem" => call(body, |request| database.delete_item(request)),
            "BatchGetItem" => call(body, |request| database.batch_get_item(request)),
            "BatchWriteItem" => call(body, |request| database.batch_write_item(request)),
            "Query" => call(body, |request| database.query(request)),
            // No answer gets lost in process, and the token would keep each transaction in memory for ten minutes.
            "TransactWriteItems" => call(body, |request| {
                database.transact_write_items(TransactWriteItemsRequest { client_request_token: None, ..request })
            }),
            "CreateTable" => call(body, |request| database.create_table(request)),
            "DescribeTimeToLive" => call(body, |request| database.describe_time_to_live(request)),
            "UpdateTimeToLive" => call(body, |request| database.update_time_to_live(request)),
            other => Err(DynoxideError::ValidationException(format!("the embedded store does not do {other}"))),
        }
    }
}

fn call<Q: DeserializeOwned, A: Serialize>(
    body: &[u8],
    action: impl FnOnce(Q) -> Result<A, DynoxideError>,
) -> Result<Vec<u8>, DynoxideError> {
    let malformed = |error: serde_json::Error| DynoxideError::SerializationException(error.to_string());
    serde_json::to_vec(&action(serde_json::from_slice(body).map_err(malformed)?)?).map_err(malformed)
}

impl HttpConnector for EmbeddedDynamoDb {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let database = self.clone();
        let work = move || {
            let operation = request.headers().get("x-amz-target").and_then(|target| target.rsplit('.').next());
            match database.answer(operation.unwrap_or_default(), request.body().bytes().unwrap_or_default()) {
                Ok(body) => (200, body),
                Err(error) => (error.status_code(), error.to_json().into_bytes()),
            }
        };
        let turns = self.turns.clone();
        HttpConnectorFuture::new(async move {
            let _turn = turns.acquire().await;
            let (status, body) =
                tokio::task::spawn_blocking(work).await.map_err(|error| ConnectorError::other(error.into(), None))?;
            let status = StatusCode::try_from(status).map_err(|error| ConnectorError::other(error.into(), None))?;
            Ok(HttpResponse::new(status, body.into()))
        })
    }
}

/// The real SDK on a connector of our own. The endpoint is never dialled.
pub fn client_over(connector: impl HttpConnector + 'static) -> aws_sdk_dynamodb::Client {
    let connector = SharedHttpConnector::new(connector);
    // An attempt that was given up on would still run, so none is.
    let timeouts =
        TimeoutConfig::builder().disable_operation_attempt_timeout().operation_timeout(Duration::from_secs(20));
    let config = nearby_lambda::dynamodb_config()
        .http_client(http_client_fn(move |_, _| connector.clone()))
        .endpoint_url("http://127.0.0.1:1")
        .region(Region::from_static("local"))
        .credentials_provider(Credentials::new("local", "local", None, None, "embedded"))
        .stalled_stream_protection(StalledStreamProtectionConfig::disabled())
        .timeout_config(timeouts.build());
    aws_sdk_dynamodb::Client::from_conf(config.build())
}
