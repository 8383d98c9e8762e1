//! DynamoDB in process: the SDK's requests go to dynoxide by a function call, so no port is open.

mod commits;
mod lapsing;
mod shortcuts;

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
use dynoxide::storage::Storage;
use dynoxide::{DynoxideError, actions};
use parking_lot::Mutex;
use pollster::block_on;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::Semaphore;

use self::commits::Commits;
use self::shortcuts::{Reads, Writes};

/// Enough for all transactions of a batch to share a commit.
pub const CALLS_AT_ONCE: usize = 12;

#[derive(Clone)]
pub struct EmbeddedDynamoDb {
    storage: Arc<Mutex<Storage>>,
    commits: Arc<Commits>,
    /// SQLite serves one call at a time, so each further one holds a thread.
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
        let storage = Storage::new(path).with_context(|| format!("{path} cannot be opened"))?;
        Ok(Self {
            storage: Arc::new(Mutex::new(storage)),
            commits: Arc::default(),
            turns: Arc::new(Semaphore::new(CALLS_AT_ONCE)),
        })
    }

    /// For what may be lost: a write does not wait for the disk.
    pub fn open_scratch(file: &Path) -> anyhow::Result<Self> {
        let scratch = Self::open(file)?;
        scratch.storage.lock().disable_bulk_loading()?;
        Ok(scratch)
    }

    pub fn client(&self) -> aws_sdk_dynamodb::Client {
        client_over(self.clone())
    }

    /// Does what DynamoDB's time to live does. It blocks.
    pub fn delete_lapsed(&self) -> anyhow::Result<usize> {
        Ok(lapsing::delete_lapsed(&self.storage)?)
    }

    fn answer(&self, operation: &str, body: &[u8]) -> Result<Vec<u8>, DynoxideError> {
        if operation == "BatchGetItem"
            && let Some(reads) = Reads::in_request(body)
            && let Some(answer) = reads.answer(&self.storage.lock())?
        {
            return Ok(answer);
        }
        if operation == "TransactWriteItems"
            && let Some(writes) = Writes::in_request(body)
            && self.commits.write(&self.storage, writes)?
        {
            return Ok(b"{}".to_vec());
        }
        self.answer_in_full(operation, body)
    }

    fn answer_in_full(&self, operation: &str, body: &[u8]) -> Result<Vec<u8>, DynoxideError> {
        macro_rules! call {
            ($action:ident) => {
                call(body, |request| block_on(actions::$action::execute(&*self.storage.lock(), request)))
            };
        }
        match operation {
            "GetItem" => call!(get_item),
            "PutItem" => call!(put_item),
            "UpdateItem" => call!(update_item),
            "DeleteItem" => call!(delete_item),
            "BatchGetItem" => call!(batch_get_item),
            "BatchWriteItem" => call!(batch_write_item),
            "Query" => call!(query),
            // Its token is not kept, since no answer gets lost in process.
            "TransactWriteItems" => call!(transact_write_items),
            "CreateTable" => call!(create_table),
            "DescribeTimeToLive" => call!(describe_time_to_live),
            "UpdateTimeToLive" => call!(update_time_to_live),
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

/// Rolls back after an error or a panic.
fn atomically<T>(storage: &Storage, work: impl FnOnce() -> dynoxide::Result<T>) -> dynoxide::Result<T> {
    let transaction = storage.conn().unchecked_transaction()?;
    let outcome = work()?;
    transaction.commit()?;
    Ok(outcome)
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
