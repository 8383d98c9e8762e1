//! Nearby's worker function: the jobs, and which of them follow from each event.

mod context;
mod filling;
mod indexing;
mod rebuilding;

pub use context::{Integrations, Worker};
pub use indexing::IndexListings;
use nearby_cache::FillCache;
use nearby_domain::events::{IndexCheck, ListingsChanged};
use nearby_jobs::{Pool, Registry};
use nearby_mail::jobs::MailContext;
use nearby_photos_core::PhotoContext;

const JOBS_AT_ONCE: usize = 8;

impl Worker {
    /// For a site without photos or e-mail.
    pub fn into_pool(self) -> Pool<Self> {
        self.into_pool_with(Integrations::default())
    }

    pub fn into_pool_with(self, integrations: Integrations) -> Pool<Self> {
        let store = self.outbox.store().clone();
        Pool::new(registry_with(integrations), self, store, JOBS_AT_ONCE)
    }
}

/// For a site without photos or e-mail.
pub fn registry() -> Registry<Worker> {
    registry_with(Integrations::default())
}

pub fn registry_with(Integrations { photos, mailer }: Integrations) -> Registry<Worker> {
    let for_mail = move |worker: &Worker| MailContext { outbox: worker.outbox.clone(), mailer: mailer.clone() };
    let for_photos = move |worker: &Worker| PhotoContext { outbox: worker.outbox.clone(), files: photos.clone() };
    nearby_market_core::jobs::registry::<Worker>()
        .nest(nearby_mail::jobs::registry(), for_mail)
        .nest(nearby_photos_core::registry(), for_photos)
        .on(|event: ListingsChanged| Some(IndexListings { ids: event.ids() }))
        .job::<IndexCheck>()
        .job::<rebuilding::RebuildIndex>()
        .job::<FillCache>()
}
