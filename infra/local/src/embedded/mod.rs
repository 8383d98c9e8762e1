//! DynamoDB in process: the SDK's requests go to dynoxide on a thread of its own, so no port is open.

mod calls;
mod lapsing;
mod shortcuts;
#[cfg(test)]
mod tests;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use anyhow::Context;
use aws_sdk_dynamodb::config::timeout::TimeoutConfig;
use aws_sdk_dynamodb::config::{Credentials, Region, StalledStreamProtectionConfig};
use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector, http_client_fn};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_runtime_api::http::StatusCode;
use dynoxide::storage::Storage;
use parking_lot::Mutex;
use tokio::sync::{mpsc, oneshot};

use self::calls::Call;
use crate::memory;

/// Enough for all transactions of a batch to share a commit.
pub(crate) const CALLS_AT_ONCE: usize = 16;
/// Room for the hot pages, and fewer checkpoints.
const SETTINGS: &str = "PRAGMA cache_size = -8000; PRAGMA wal_autocheckpoint = 20000";

type Waiting = (HttpRequest, oneshot::Sender<dynoxide::Result<Vec<u8>>>);

#[derive(Clone)]
pub struct EmbeddedDynamoDb {
    storage: Arc<Mutex<Storage>>,
    queue: mpsc::Sender<Waiting>,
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
        storage.conn().execute_batch(SETTINGS)?;
        let (storage, (queue, queued)) = (Arc::new(Mutex::new(storage)), mpsc::channel(CALLS_AT_ONCE));
        // The file is closed with the last handle, and not whenever the thread gets to it.
        let shared = Arc::downgrade(&storage);
        std::thread::Builder::new().name("table".into()).spawn(move || serve(&shared, queued))?;
        Ok(Self { storage, queue })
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
}

fn serve(storage: &Weak<Mutex<Storage>>, mut queued: mpsc::Receiver<Waiting>) {
    let mut waiting = Vec::new();
    while queued.blocking_recv_many(&mut waiting, CALLS_AT_ONCE) > 0
        && let Some(storage) = storage.upgrade()
    {
        let (requests, mut callers): (Vec<_>, Vec<_>) =
            waiting.drain(..).map(|(request, caller)| (request, Some(caller))).unzip();
        let calls = Vec::from_iter(requests.iter().map(call_in));
        let answered = |at: usize, answer| drop(callers[at].take().map(|caller| caller.send(answer)));
        // After a panic, those who have no answer yet get an error.
        let _survived = catch_unwind(AssertUnwindSafe(|| calls::answer_all(&storage.lock(), &calls, answered)));
        memory::give_back_now_and_then();
    }
}

fn call_in(request: &HttpRequest) -> Call<'_> {
    let operation = request.headers().get("x-amz-target").and_then(|target| target.rsplit('.').next());
    Call { operation: operation.unwrap_or_default(), body: request.body().bytes().unwrap_or_default() }
}

/// Rolls back after an error or a panic.
fn atomically<T>(storage: &Storage, work: impl FnOnce() -> dynoxide::Result<T>) -> dynoxide::Result<T> {
    struct RollBack<'a>(&'a Storage);
    impl Drop for RollBack<'_> {
        fn drop(&mut self) {
            if !self.0.conn().is_autocommit() {
                let _nothing_else_to_try = self.0.rollback();
            }
        }
    }
    storage.begin_transaction()?;
    let _unless_committed = RollBack(storage);
    let outcome = work()?;
    storage.commit()?;
    Ok(outcome)
}

impl HttpConnector for EmbeddedDynamoDb {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let (table, (caller, answer)) = (self.clone(), oneshot::channel());
        HttpConnectorFuture::new(async move {
            let _seen_below = table.queue.send((request, caller)).await.is_ok();
            let (status, body) = match answer.await.map_err(|error| ConnectorError::other(error.into(), None))? {
                Ok(body) => (200, body),
                Err(error) => (error.status_code(), error.to_json().into_bytes()),
            };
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
