//! Nearby's web app, embedded.

use axum::Router;
use axum::routing::get;

pub fn routes() -> Router {
    Router::new().route("/", get(async || "This build has no web app. The API is under /api/v1/discovery.\n"))
}
