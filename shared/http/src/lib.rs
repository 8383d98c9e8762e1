//! Nearby's HTTP plumbing: identity, errors, bodies and limits.

mod body;
mod disk;
mod error;
mod extract;
mod guard;
mod identity;
mod rate;
pub mod respond;

use std::sync::Arc;

pub use body::{JsonBody, parse_json, read_bytes};
pub use disk::DiskStatus;
pub use error::{ApiError, ApiResult};
pub use extract::{Admin, ListingPath, PageQuery, Query, Segments, User, Viewer};
pub use guard::guarded;
pub use identity::{Issuer, IssuerSettings, Verifier};
use nearby_cache::Cache;
use nearby_domain::ListingId;
use nearby_jobs::Outbox;
use nearby_store::Store;
pub use rate::{DEFAULT_WRITES_PER_MINUTE, WriteLimiter};

/// Every route is under this path.
pub const BASE_PATH: &str = "/api/v1/discovery";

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
