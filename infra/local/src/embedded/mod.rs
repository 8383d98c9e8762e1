//! DynamoDB in process: the SDK's requests go to dynoxide on a thread of its own, so no port is open.

mod call;
mod dispatch;
mod layout;
mod shortcuts;
mod stamp;
#[cfg(test)]
mod tests;
mod time_to_live;
mod transaction;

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
use dynoxide::DynoxideError;
use dynoxide::storage::Storage;
use nearby_store::StoreError;
use parking_lot::Mutex;
use tokio::sync::{mpsc, oneshot};

use self::call::Call;
use self::stamp::Stamp;
use crate::disk::Disk;
use crate::memory;

/// Enough for all transactions of a batch to share a commit.
pub(crate) const CALLS_AT_ONCE: usize = 16;
/// Room for the hot pages, fewer checkpoints, and zeros in place of whatever is deleted.
const SETTINGS: &str = "PRAGMA cache_size = -8000; PRAGMA wal_autocheckpoint = 20000; PRAGMA secure_delete = ON";
/// SQLite's words for `SQLITE_FULL`. Dynoxide passes on only an error's text.
const SQLITE_FULL: &str = "database or disk is full";

/// A response's status and body.
type Answer = (u16, Vec<u8>);
type Waiting = (HttpRequest, oneshot::Sender<Answer>);

#[derive(Clone)]
pub struct EmbeddedDynamoDb {
    storage: Arc<Mutex<Storage>>,
    /// A scratch table has none.
    stamp: Option<Arc<Stamp>>,
    disk: Disk,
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
        let storage = open_storage(file)?;
        if !Stamp::exists(&storage)? {
            // A file without a stamp is new, or from a release that left deleted text in its free pages.
            if let Err(error) = storage.conn().execute_batch("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)") {
                tracing::warn!(%error, "text that an earlier release deleted may stay in the table's file");
            }
            Stamp::create(&storage)?;
        }
        Self::start(storage, Some(Arc::default()), file)
    }

    /// For what may be lost: a write does not wait for the disk.
    pub fn open_scratch(file: &Path) -> anyhow::Result<Self> {
        let storage = open_storage(file)?;
        // Despite its name, this only sets `synchronous = NORMAL` and a small page cache.
        storage.disable_bulk_loading()?;
        Self::start(storage, None, file)
    }

    fn start(storage: Storage, stamp: Option<Arc<Stamp>>, file: &Path) -> anyhow::Result<Self> {
        let (queue, queued) = mpsc::channel(CALLS_AT_ONCE);
        let disk = Disk::of(file.parent().unwrap_or(file));
        let table = Self { storage: Arc::new(Mutex::new(storage)), stamp, disk, queue };
        // The thread holds a weak reference, so that the file is closed as soon as the last handle is dropped.
        let storage = Arc::downgrade(&table.storage);
        let stamp = table.stamp.clone();
        let disk = table.disk();
        std::thread::Builder::new()
            .name("table".into())
            .spawn(move || serve(&storage, stamp.as_deref(), &disk, queued))?;
        Ok(table)
    }

    pub fn client(&self) -> aws_sdk_dynamodb::Client {
        client_over(self.clone())
    }

    /// Does what DynamoDB's time to live does. It blocks.
    pub fn delete_lapsed(&self) -> anyhow::Result<usize> {
        Ok(time_to_live::delete_lapsed(&self.storage)?)
    }

    pub(crate) fn disk(&self) -> Disk {
        self.disk.clone()
    }

    /// Whether `file` holds the stamp of this table's last commit.
    pub(crate) fn matches_stamp_in(&self, file: &Path) -> anyhow::Result<bool> {
        let Ok(copy) = std::fs::read_to_string(file) else { return Ok(false) };
        Ok(Stamp::matches(&self.storage.lock(), &copy)?)
    }

    /// Copies the stamp to `file`, now and after every commit.
    pub(crate) fn keep_stamp_in(&self, file: &Path) -> std::io::Result<()> {
        self.stamp.as_ref().map_or(Ok(()), |stamp| stamp.keep_copy_in(&self.storage.lock(), file))
    }

    /// Counts from when the file was opened. It blocks.
    pub(crate) fn changed_rows(&self) -> u64 {
        self.storage.lock().conn().total_changes()
    }

    /// Writes the file anew. When SQLite moves rows between pages it can leave copies, which a deletion does not
    /// overwrite. It blocks, and holds up every request meanwhile.
    pub(crate) fn compact(&self) -> anyhow::Result<()> {
        Ok(self.storage.lock().conn().execute_batch("VACUUM")?)
    }

    /// Moves the write-ahead log into the table's file. Returns false if a backup is still reading it. It blocks.
    pub(crate) fn empty_log(&self) -> anyhow::Result<bool> {
        let storage = self.storage.lock();
        let connection = storage.conn();
        // Waiting for the backup would hold up every request.
        let patience: u32 = connection.query_row("PRAGMA busy_timeout", [], |row| row.get(0))?;
        connection.busy_timeout(Duration::ZERO)?;
        let is_busy = connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0));
        connection.busy_timeout(Duration::from_millis(patience.into()))?;
        Ok(!is_busy?)
    }
}

fn open_storage(file: &Path) -> anyhow::Result<Storage> {
    let path = file.to_str().context("the data folder's path must be UTF-8")?;
    let storage = Storage::new(path).with_context(|| format!("{path} cannot be opened"))?;
    layout::check(&storage).with_context(|| format!("{path} cannot be used"))?;
    storage.conn().execute_batch(SETTINGS)?;
    Ok(storage)
}

fn serve(storage: &Weak<Mutex<Storage>>, stamp: Option<&Stamp>, disk: &Disk, mut queued: mpsc::Receiver<Waiting>) {
    let mut waiting = Vec::new();
    while queued.blocking_recv_many(&mut waiting, CALLS_AT_ONCE) > 0
        && let Some(storage) = storage.upgrade()
    {
        let (requests, mut callers): (Vec<_>, Vec<_>) =
            waiting.drain(..).map(|(request, caller)| (request, Some(caller))).unzip();
        let calls = Vec::from_iter(requests.iter().map(Call::of));
        let answered = |at: usize, outcome: dynoxide::Result<Vec<u8>>| {
            let answer = outcome.map_or_else(|error| refusal(&error, disk), |body| (200, body));
            drop(callers[at].take().map(|caller| caller.send(answer)));
        };
        // After a panic, the callers that have no answer yet get an error.
        let _survived =
            catch_unwind(AssertUnwindSafe(|| dispatch::answer_all(&storage.lock(), stamp, &calls, answered)));
        memory::give_back_now_and_then();
    }
}

fn refusal(error: &DynoxideError, disk: &Disk) -> Answer {
    if error.status_code() == 500 {
        // SQLite reports a full quota, and some full disks, as a plain I/O error.
        if error.to_string().contains(SQLITE_FULL) || disk.refuses_writes() {
            disk.status.set_full(true);
            // With a status below 500, the SDK does not try again.
            return (400, serde_json::json!({"__type": StoreError::DISK_FULL_CODE}).to_string().into_bytes());
        }
        tracing::error!(%error, "the embedded table failed");
    }
    (error.status_code(), error.to_json().into_bytes())
}

impl HttpConnector for EmbeddedDynamoDb {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let table = self.clone();
        let (caller, answer) = oneshot::channel();
        HttpConnectorFuture::new(async move {
            let _seen_below = table.queue.send((request, caller)).await.is_ok();
            let (status, body) = answer.await.map_err(|error| ConnectorError::other(error.into(), None))?;
            let status = StatusCode::try_from(status).map_err(|error| ConnectorError::other(error.into(), None))?;
            Ok(HttpResponse::new(status, body.into()))
        })
    }
}

/// The real SDK on a connector of our own. The endpoint is never dialled.
pub fn client_over(connector: impl HttpConnector + 'static) -> aws_sdk_dynamodb::Client {
    let connector = SharedHttpConnector::new(connector);
    // An attempt that timed out would still run on the table's thread, so attempts have no timeout.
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
