//! Nearby's search function: searches, suggestions, towns, synonyms, health and the API's description.

mod about;
pub mod algolia;
mod current_synonyms;
mod parameters;
mod places;
mod search;
mod state;
mod synonyms;

use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use crate::about::OPENAPI_DOCUMENT;
pub use crate::state::SearchApp;

pub fn routes() -> OpenApiRouter<SearchApp> {
    OpenApiRouter::new()
        .routes(routes!(search::search))
        .routes(routes!(search::search_products))
        .routes(routes!(search::search_services))
        .routes(routes!(search::search_community))
        .routes(routes!(search::suggest))
        .routes(routes!(places::places))
        .routes(routes!(synonyms::get_synonyms, synonyms::put_synonyms))
        .routes(routes!(about::health))
        .routes(routes!(about::openapi))
        .merge(algolia::routes())
}
