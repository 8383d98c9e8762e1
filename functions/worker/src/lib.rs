//! Nearby's worker function: the jobs, and which of them follow from each event.

mod filling;
mod indexing;
mod rebuilding;

use std::sync::Arc;

pub use indexing::IndexListings;
use nearby_cache::{CacheTable, ChangeLog, FillCache};
use nearby_domain::events::{IndexCheck, ListingsChanged};
use nearby_index::IndexWriter;
use nearby_jobs::{Outbox, Pool, Registry, TokenBucket};

const JOBS_AT_ONCE: usize = 8;

/// What jobs work with.
pub struct Worker {
    pub outbox: Outbox,
    pub index: Arc<dyn IndexWriter>,
    /// In documents; none for the embedded index, whose own pace is the limit.
    pub index_rate: Option<TokenBucket>,
    pub cache: Option<(CacheTable, Arc<ChangeLog>)>,
}

impl Worker {
    pub const DEFAULT_DOCUMENTS_PER_SECOND: u32 = 5_000;

    pub fn into_pool(self) -> Pool<Self> {
        let store = self.outbox.store().clone();
        Pool::new(registry(), self, store, JOBS_AT_ONCE)
    }
}

impl AsRef<Outbox> for Worker {
    fn as_ref(&self) -> &Outbox {
        &self.outbox
    }
}

pub fn registry() -> Registry<Worker> {
    nearby_market_core::jobs::registry()
        .on(|event: ListingsChanged| Some(IndexListings { ids: event.ids() }))
        .job::<IndexCheck>()
        .job::<rebuilding::RebuildIndex>()
        .job::<FillCache>()
}
