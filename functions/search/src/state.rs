//! What the search function's routes work with.

use std::sync::Arc;
use std::time::Duration;

use nearby_http::App;
use nearby_index::IndexReader;
use tokio::runtime::Handle;

use crate::current_synonyms::CurrentSynonyms;

#[derive(Clone)]
pub struct SearchApp {
    pub(crate) app: Arc<App>,
    pub(crate) index: Arc<dyn IndexReader>,
    pub(crate) synonyms: Arc<CurrentSynonyms>,
}

impl SearchApp {
    /// Synonyms that another process has set take effect within `synonyms_kept_for`.
    pub fn new(app: App, index: Arc<dyn IndexReader>, synonyms_kept_for: Duration) -> Self {
        Self { app: Arc::new(app), index, synonyms: Arc::new(CurrentSynonyms::new(synonyms_kept_for)) }
    }

    /// While the embedded engine computes at length, other tasks are handed to another thread.
    pub(crate) async fn run_apart<T>(&self, search: impl Future<Output = T>) -> T {
        match self.index.is_in_process() {
            true => tokio::task::block_in_place(|| Handle::current().block_on(search)),
            false => search.await,
        }
    }
}

impl AsRef<App> for SearchApp {
    fn as_ref(&self) -> &App {
        &self.app
    }
}
