//! All functions wired together in one process, on whichever store, queue and index it is given.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;
use axum::Router;
use jiff::Timestamp;
use nearby_cache::{BackgroundTasks, Cache, CacheTable, ChangeLog};
use nearby_domain::events::IndexCheck;
use nearby_http::{App, BASE_PATH, Issuer, Verifier, WriteLimiter};
use nearby_index::{IndexReader, IndexState, IndexWriter};
use nearby_jobs::{ChannelQueue, Outbox, Queue, TokenBucket, WhenFull};
use nearby_market::MarketApp;
use nearby_photos::PhotosApp;
use nearby_search::SearchApp;
use nearby_store::singletons::{Rebuild, rebuild_key};
use nearby_store::{Store, Transaction};
pub use nearby_worker::Integrations;
use nearby_worker::Worker;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::embedded;

pub const RECORDS_TABLE: &str = "records";
const CACHE_TABLE: &str = "cache";
const QUEUED_JOBS: usize = 256;
const QUEUED_FILLS: usize = 256;
const CACHE_MEMORY_BYTES: u64 = 64 << 20;
const SWEEP_EVERY: Duration = Duration::from_secs(1);
const SWEEPS_BETWEEN_INSPECTIONS: u32 = 60;
/// A change through this process takes effect at once, and no other process changes them.
const SYNONYMS_KEPT_FOR: Duration = Duration::from_secs(60);

pub type QueueWrapper = dyn Fn(Arc<dyn Queue>) -> Arc<dyn Queue> + Send;

pub struct Parts<I> {
    pub records: aws_sdk_dynamodb::Client,
    pub cache: aws_sdk_dynamodb::Client,
    pub index: Arc<I>,
    /// Changed listings a second.
    pub index_rate: Option<u32>,
    pub issuers: Vec<Issuer>,
    pub caches_answers: bool,
    pub writes_per_minute: u32,
    /// Wraps each queue, so that tests can inject faults. The server passes `std::convert::identity`.
    pub around_queue: Box<QueueWrapper>,
}

pub struct System {
    /// The API under its base path and Algolia's protocol at the root, still to be [`nearby_http::guarded`].
    pub routes: Router,
    /// What crawlers read, at the root.
    pub pages: Router,
    pub outbox: Outbox,
    index: Arc<dyn IndexWriter>,
    stop: CancellationToken,
    tasks: TaskTracker,
}

impl System {
    /// Without photos or e-mail.
    pub async fn start<I: IndexReader + IndexWriter + 'static>(parts: Parts<I>) -> anyhow::Result<Self> {
        Self::start_with(parts, Integrations::default()).await
    }

    pub async fn start_with<I: IndexReader + IndexWriter + 'static>(
        parts: Parts<I>,
        integrations: Integrations,
    ) -> anyhow::Result<Self> {
        let store = Store::new(parts.records, RECORDS_TABLE).with_transactions_at_once(embedded::CALLS_AT_ONCE);
        store.create_table_if_missing().await?;
        Store::new(parts.cache.clone(), CACHE_TABLE).create_table_if_missing().await?;
        let (jobs, queued_jobs) = ChannelQueue::new(QUEUED_JOBS, WhenFull::Wait);
        let (fills, queued_fills) = ChannelQueue::new(QUEUED_FILLS, WhenFull::Drop);
        let outbox = Outbox::new(store, (parts.around_queue)(Arc::new(jobs)));
        let fills = (parts.around_queue)(Arc::new(fills));
        let table = CacheTable::in_process(parts.cache, CACHE_TABLE).unshared();
        let log = parts.caches_answers.then(|| Arc::new(ChangeLog::new(table.clone())));

        let stop = CancellationToken::new();
        let tasks = TaskTracker::new();
        // A pool for each queue, so that fills never delay indexing.
        for queued in [queued_jobs, queued_fills] {
            let index_rate = parts.index_rate.map(TokenBucket::new);
            let cache = log.clone().map(|log| (table.clone(), log));
            let worker = Worker { outbox: outbox.clone(), index: parts.index.clone(), index_rate, cache };
            tasks.spawn(Arc::new(worker.into_pool_with(integrations.clone())).consume(queued, stop.clone()));
        }
        tasks.spawn(stop.clone().run_until_cancelled_owned(keep_sweeping(outbox.clone())));

        let cache = log
            .map(|log| Arc::new(Cache::new(table.clone(), log, fills, BackgroundTasks::default(), CACHE_MEMORY_BYTES)));
        let limiter = Arc::new(WriteLimiter::new(table, parts.writes_per_minute));
        let app = App { outbox: outbox.clone(), verifier: Arc::new(Verifier::new(parts.issuers)), limiter, cache };
        let pages = nearby_listings::pages::at_root().with_state(app.clone());
        let search = SearchApp::new(app.clone(), parts.index.clone(), SYNONYMS_KEPT_FOR);
        let algolia = Router::from(nearby_search::algolia::routes().with_state(search.clone()));
        let search = nearby_search::routes().with_state(search);
        let market = MarketApp::new(app.clone(), parts.index.clone()).with_mail(integrations.sends_mail());
        let market = nearby_market::routes().with_state(market);
        let mut api = nearby_listings::routes().with_state(app.clone()).merge(market).merge(search);
        api = api.merge(nearby_imports::routes().with_state(app.clone()));
        if let Some(files) = integrations.photos() {
            api = api.merge(nearby_photos::routes().with_state(PhotosApp::new(app, files)));
        }
        Ok(Self { routes: algolia.nest(BASE_PATH, api.into()), pages, outbox, index: parts.index, stop, tasks })
    }

    /// Rebuilds an index that is missing, outdated or `distrusted`, and returns once it is whole.
    pub async fn prepare_index(&self, distrusted: bool) -> anyhow::Result<()> {
        let state = self.index.state().await.context("the index cannot be reached")?;
        if state == IndexState::Ready && !distrusted {
            return Ok(());
        }
        tracing::info!("building the index from the stored listings");
        // A rebuild that was left half done is as stale as the index, so it is given up.
        let mut transaction = Transaction::default();
        transaction.delete(rebuild_key());
        transaction.enqueue(&IndexCheck { forced: true });
        self.outbox.commit(transaction).await?;
        while self.is_rebuilding().await? {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        anyhow::ensure!(
            self.index.state().await? == IndexState::Ready,
            "the index could not be built; the log says why"
        );
        Ok(())
    }

    /// Starts a rebuild if there is no index and none is under way. It does not wait for the rebuild.
    pub async fn rebuild_index_if_missing(&self) -> anyhow::Result<()> {
        if self.index.state().await? == IndexState::Missing && !self.is_rebuilding().await? {
            let mut transaction = Transaction::default();
            transaction.enqueue(&IndexCheck { forced: false });
            self.outbox.commit(transaction).await?;
        }
        Ok(())
    }

    /// It looks for the `IndexCheck` job first, because that job ends only after it has recorded the rebuild.
    async fn is_rebuilding(&self) -> anyhow::Result<bool> {
        let waiting = self.outbox.store().outbox_summaries(nearby_store::outbox::JobState::Waiting, usize::MAX).await?;
        let has = |kind: &str| waiting.iter().any(|entry| entry.message.kind == kind);
        Ok(has(<IndexCheck as nearby_domain::message::Payload>::KIND)
            || self.outbox.store().get::<Rebuild>(&rebuild_key()).await?.is_some())
    }

    /// Finishes the jobs that are queued.
    pub async fn drain(&self) {
        self.stop.cancel();
        self.tasks.close();
        self.tasks.wait().await;
    }
}

async fn keep_sweeping(outbox: Outbox) {
    // The channels of the last run are gone, so nothing in the outbox is on its way.
    let mut swept = outbox.sweep(Timestamp::MAX).await.map(|swept| swept.sent);
    let mut pause = SWEEP_EVERY;
    for round in (1..=SWEEPS_BETWEEN_INSPECTIONS).cycle() {
        if let Err(error) = &swept {
            tracing::warn!(%error, "the outbox could not be swept");
        }
        tokio::time::sleep(pause).await;
        let began = Instant::now();
        swept = nearby_sweeper::sweep(&outbox).await;
        // Reading a long outbox again and again would take from the work that shortens it.
        pause = (began.elapsed() * 20).clamp(SWEEP_EVERY, 10 * SWEEP_EVERY);
        if round == SWEEPS_BETWEEN_INSPECTIONS {
            swept = swept.and(nearby_sweeper::inspect(&outbox).await.map(|()| 0));
        }
    }
}
