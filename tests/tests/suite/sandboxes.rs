//! Caches that share one table, as separate Lambda sandboxes do.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture};
use aws_smithy_runtime_api::client::orchestrator::HttpRequest;
use bytes::Bytes;
use nearby::embedded::{EmbeddedDynamoDb, client_over};
use nearby_cache::{BackgroundTasks, Cache, CacheKey, CacheTable, ChangeLog, FillCache, Source};
use nearby_domain::message::Message;
use nearby_domain::{Code, ListingId, Problem};
use nearby_index::change_summary::ChangeSummary;
use nearby_index::{Answer, Interest};
use nearby_jobs::{ChannelQueue, WhenFull};
use serde_json::Value;
use tokio::sync::mpsc::Receiver;

/// Counts the items that queries return, which are those of the change log.
#[derive(Debug)]
struct CountingTable {
    table: EmbeddedDynamoDb,
    changes_read: Arc<AtomicUsize>,
}

impl HttpConnector for CountingTable {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let response = self.table.call(request);
        let changes_read = self.changes_read.clone();
        HttpConnectorFuture::new(async move {
            let response = response.await?;
            let body: Value = serde_json::from_slice(response.body().bytes().unwrap()).unwrap();
            changes_read.fetch_add(body["Items"].as_array().map_or(0, Vec::len), Ordering::SeqCst);
            Ok(response)
        })
    }
}

struct SharedTable {
    table: CacheTable,
    changes_read: Arc<AtomicUsize>,
    _folder: tempfile::TempDir,
}

struct Sandbox {
    cache: Cache,
    background: BackgroundTasks,
    fills: Receiver<Message>,
}

impl SharedTable {
    async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let table = EmbeddedDynamoDb::open_scratch(&folder.path().join("db")).unwrap();
        let changes_read = Arc::<AtomicUsize>::default();
        let client = client_over(CountingTable { table, changes_read: changes_read.clone() });
        nearby_store::Store::new(client.clone(), "cache").create_table_if_missing().await.unwrap();
        Self { table: CacheTable::in_process(client, "cache"), changes_read, _folder: folder }
    }

    fn log(&self) -> ChangeLog {
        ChangeLog::new(self.table.clone())
    }

    fn sandbox(&self) -> Sandbox {
        let (queue, fills) = ChannelQueue::new(10, WhenFull::Drop);
        let background = BackgroundTasks::default();
        let cache = Cache::new(self.table.clone(), Arc::new(self.log()), Arc::new(queue), background.clone(), 1 << 20);
        Sandbox { cache, background, fills }
    }

    /// Puts an answer in the table, as another sandbox and the worker would.
    async fn store(&self, body: &'static str) {
        let mut sandbox = self.sandbox();
        sandbox.read(Some(body)).await;
        self.table.fill(sandbox.fill().await.unwrap()).await.unwrap();
    }

    async fn change_other_listings(&self, count: u128) {
        let log = self.log();
        for other in 0..count {
            log.record(ChangeSummary::of(&[ListingId::from_bits(2 + other)], Vec::new())).await.unwrap();
        }
    }
}

impl Sandbox {
    /// Without a `source` the index is down.
    async fn read(&self, source: Option<&'static str>) -> Option<(Bytes, Source)> {
        let load = async { source.map(answer).ok_or(Problem::new(Code::Unavailable, "down")) };
        self.cache.get_or_load(CacheKey::of(&1), load).await.ok()
    }

    async fn source(&self) -> Source {
        self.read(None).await.unwrap().1
    }

    async fn fill(&mut self) -> Option<FillCache> {
        assert!(self.background.finish(Duration::from_secs(60)).await);
        Some(serde_json::from_value(self.fills.try_recv().ok()?.payload).unwrap())
    }
}

fn id() -> ListingId {
    ListingId::from_bits(1)
}

fn answer(body: &'static str) -> Answer<Bytes> {
    Answer { value: body.into(), interest: Interest::Listing(id()), good_until: None }
}

fn change_of_the_listing() -> ChangeSummary {
    ChangeSummary::of(&[id()], Vec::new())
}

/// An answer or a read of the log counts as current for a second.
async fn wait_for_the_next_read() {
    tokio::time::sleep(Duration::from_millis(1_050)).await;
}

#[tokio::test]
async fn a_late_fill_never_replaces_a_newer_one() {
    let shared = SharedTable::new().await;
    let mut first = shared.sandbox();
    let mut second = shared.sandbox();
    assert_eq!(first.read(Some("old")).await, Some(("old".into(), Source::Miss)));
    assert_eq!(second.read(Some("new")).await, Some(("new".into(), Source::Miss)));
    shared.table.fill(second.fill().await.unwrap()).await.unwrap();
    shared.table.fill(first.fill().await.unwrap()).await.unwrap();
    assert_eq!(shared.sandbox().read(None).await.unwrap().0, "new");
}

#[tokio::test]
async fn another_sandbox_learns_of_a_change_and_keeps_the_entry_for_an_outage() {
    let shared = SharedTable::new().await;
    let sandbox = shared.sandbox();
    assert_eq!(sandbox.read(None).await, None);
    sandbox.read(Some("old")).await;
    shared.log().record(change_of_the_listing()).await.unwrap();
    wait_for_the_next_read().await;
    assert_eq!(sandbox.read(None).await, Some(("old".into(), Source::Stale)));
    assert_eq!(sandbox.read(Some("new")).await, Some(("new".into(), Source::Miss)));
    assert_eq!(sandbox.read(None).await, Some(("new".into(), Source::Hit)));
}

#[tokio::test]
async fn identical_misses_make_one_query() {
    let shared = SharedTable::new().await;
    let cache = shared.sandbox().cache;
    let queries = AtomicUsize::new(0);
    let load = || async {
        queries.fetch_add(1, Ordering::SeqCst);
        Ok(answer("once"))
    };
    let answers = futures::future::join_all((0..20).map(|_| cache.get_or_load(CacheKey::of(&1), load()))).await;
    assert!(answers.into_iter().all(|answer| answer.unwrap().0 == "once"));
    assert_eq!(queries.load(Ordering::SeqCst), 1);
}

#[tokio::test]
async fn a_cold_sandbox_reads_little_of_a_long_log_and_catches_up_with_later_requests() {
    let shared = SharedTable::new().await;
    shared.store("old").await;
    shared.change_other_listings(200).await;
    wait_for_the_next_read().await;
    let sandbox = shared.sandbox();
    assert_eq!(sandbox.source().await, Source::Stale);
    assert_eq!(shared.changes_read.load(Ordering::SeqCst), 12);
    for _ in 0..40 {
        sandbox.source().await;
    }
    assert_eq!(sandbox.source().await, Source::Hit);
}

#[tokio::test]
async fn a_change_behind_many_others_is_never_missed() {
    let shared = SharedTable::new().await;
    shared.store("old").await;
    wait_for_the_next_read().await;
    let warm = shared.sandbox();
    assert_eq!(warm.source().await, Source::Hit);
    shared.log().record(change_of_the_listing()).await.unwrap();
    shared.change_other_listings(200).await;
    wait_for_the_next_read().await;
    for sandbox in [warm, shared.sandbox()] {
        for _ in 0..60 {
            assert_eq!(sandbox.source().await, Source::Stale);
        }
    }
}

#[tokio::test]
async fn an_open_change_outdates_answers_that_are_made_before_it_closes() {
    let shared = SharedTable::new().await;
    let log = shared.log();
    let change = log.open(change_of_the_listing()).await;
    let sandbox = shared.sandbox();
    sandbox.read(Some("meanwhile")).await;
    wait_for_the_next_read().await;
    assert_eq!(sandbox.source().await, Source::Stale);
    log.close(change).await.unwrap();
    assert_eq!(sandbox.read(Some("after")).await, Some(("after".into(), Source::Miss)));
    wait_for_the_next_read().await;
    assert_eq!(sandbox.read(None).await, Some(("after".into(), Source::Hit)));
}

#[tokio::test]
async fn a_summary_that_is_too_large_for_an_item_still_touches_its_listings() {
    let shared = SharedTable::new().await;
    shared.store("old").await;
    let ids = Vec::from_iter((1..=1_000).map(ListingId::from_bits));
    shared.log().record(ChangeSummary::of(&ids, Vec::new())).await.unwrap();
    wait_for_the_next_read().await;
    assert_eq!(shared.sandbox().source().await, Source::Stale);
}

#[tokio::test]
async fn an_answer_that_was_just_stored_is_not_stored_again() {
    let shared = SharedTable::new().await;
    shared.store("old").await;
    shared.log().record(change_of_the_listing()).await.unwrap();
    wait_for_the_next_read().await;
    let mut sandbox = shared.sandbox();
    assert_eq!(sandbox.read(Some("new")).await, Some(("new".into(), Source::Miss)));
    assert!(sandbox.fill().await.is_none());
    assert_eq!(sandbox.read(None).await, Some(("new".into(), Source::Hit)));
}
