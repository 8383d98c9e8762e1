//! Nearby's worker function: the jobs, and which of them follow from each event.

mod context;
mod filling;
mod indexing;
mod rebuilding;

pub use context::Worker;
pub use indexing::IndexListings;
use nearby_cache::FillCache;
use nearby_domain::events::{IndexCheck, ListingsChanged};
use nearby_jobs::{Pool, Registry};

const JOBS_AT_ONCE: usize = 8;

impl Worker {
    pub fn into_pool(self) -> Pool<Self> {
        let store = self.outbox.store().clone();
        Pool::new(registry(), self, store, JOBS_AT_ONCE)
    }
}

pub fn registry() -> Registry<Worker> {
    let registry = nearby_mail::jobs::register(nearby_market_core::jobs::registry());
    nearby_photos_core::register_jobs(registry)
        .on(|event: ListingsChanged| Some(IndexListings { ids: event.ids() }))
        .job::<IndexCheck>()
        .job::<rebuilding::RebuildIndex>()
        .job::<FillCache>()
}
