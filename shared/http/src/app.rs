//! The state that handlers share.

use std::sync::Arc;

use nearby_cache::Cache;
use nearby_domain::ListingId;
use nearby_jobs::Outbox;
use nearby_store::Store;

use crate::identity::Verifier;
use crate::rate::WriteLimiter;

/// What every function's routes work with.
#[derive(Clone)]
pub struct App {
    pub outbox: Outbox,
    pub verifier: Arc<Verifier>,
    pub limiter: Arc<WriteLimiter>,
    pub cache: Option<Arc<Cache>>,
}

impl App {
    pub fn store(&self) -> &Store {
        self.outbox.store()
    }

    /// Lets this process show a write to these listings at once, rather than when the worker announces it.
    pub fn forget_listings(&self, ids: &[ListingId]) {
        if let Some(cache) = self.cache.as_ref().filter(|_| !ids.is_empty()) {
            cache.forget_listings(ids);
        }
    }
}

impl AsRef<App> for App {
    fn as_ref(&self) -> &App {
        self
    }
}
