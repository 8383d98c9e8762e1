//! Routes about the service itself.

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use nearby_http::{ApiResult, DiskStatus};
use serde::Serialize;
use utoipa::ToSchema;

use crate::SearchApp;

/// Generated from every function's routes, which this one cannot link. A test keeps it current.
pub const OPENAPI_DOCUMENT: &str = include_str!("../openapi.json");

#[derive(Serialize, ToSchema)]
pub struct Health {
    /// `ok`, or `degraded` while searches work but writes do not.
    status: &'static str,
    /// Why it is degraded, such as a full disk.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    problem: Option<String>,
}

/// Whether searches can be served
#[utoipa::path(get, path = "/health", tag = "service", responses((status = 200, description = "It can serve.", body = Health)))]
pub async fn health(State(state): State<SearchApp>, disk: DiskStatus) -> ApiResult<Json<Health>> {
    // No listing has this label, so an engine cannot answer from what it remembers.
    state.index.count(&[(nearby_text::Field::Labels, "health")], nearby_domain::now()).await?;
    let problem = disk.problem();
    Ok(Json(Health { status: if problem.is_some() { "degraded" } else { "ok" }, problem }))
}

/// This document
#[utoipa::path(get, path = "/openapi.json", tag = "service", responses((status = 200, description = "OpenAPI 3.1.", body = Object)))]
pub async fn openapi() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/json"), (header::CACHE_CONTROL, "public, max-age=300")], OPENAPI_DOCUMENT)
}
