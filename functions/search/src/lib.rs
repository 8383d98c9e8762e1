//! Nearby's search function: searches, suggestions, synonyms, health and the API's description.

mod about;
mod parameters;
mod search;
mod synonyms;

use std::sync::Arc;
use std::time::Duration;

use nearby_http::App;
use nearby_index::IndexReader;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use crate::about::OPENAPI_DOCUMENT;
use crate::synonyms::CurrentSynonyms;

#[derive(Clone)]
pub struct SearchApp {
    app: Arc<App>,
    index: Arc<dyn IndexReader>,
    synonyms: Arc<CurrentSynonyms>,
}

impl SearchApp {
    /// Synonyms that another process has set take effect within `synonyms_kept_for`.
    pub fn new(app: App, index: Arc<dyn IndexReader>, synonyms_kept_for: Duration) -> Self {
        Self { app: Arc::new(app), index, synonyms: Arc::new(CurrentSynonyms::new(synonyms_kept_for)) }
    }
}

impl AsRef<App> for SearchApp {
    fn as_ref(&self) -> &App {
        &self.app
    }
}

pub fn routes() -> OpenApiRouter<SearchApp> {
    OpenApiRouter::new()
        .routes(routes!(search::search))
        .routes(routes!(search::search_products))
        .routes(routes!(search::search_services))
        .routes(routes!(search::search_community))
        .routes(routes!(search::suggest))
        .routes(routes!(synonyms::get_synonyms, synonyms::put_synonyms))
        .routes(routes!(about::health))
        .routes(routes!(about::openapi))
}
