//! What an operator sees and does: the state of indexing, dead jobs, and rebuilding the index.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use jiff::Timestamp;
use nearby_domain::Problem;
use nearby_domain::events::IndexCheck;
use nearby_domain::message::Payload;
use nearby_http::{Admin, ApiResult, App, Segments};
use nearby_store::outbox::{Pending, Which};
use nearby_store::singletons::{Rebuild, rebuild_key};
use nearby_store::{Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

/// From each of the outbox's 16 partitions.
const MOST_COUNTED: usize = 2_000;
const PAUSE_FOR_A_JOB: Duration = Duration::from_micros(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
const MOST_DEAD_JOBS_AT_ONCE: usize = 4;

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct SystemStatus {
    /// Changes that search does not show yet: 0 exactly when every acknowledged write does.
    pub unindexed: usize,
    pub waiting_jobs: usize,
    pub dead_jobs: usize,
    pub reindexing: bool,
    /// How many listings the rebuild has done.
    pub reindexed: u64,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct DeadJobs {
    pub results: Vec<DeadJob>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct DeadJob {
    pub id: String,
    pub kind: String,
    pub cause: String,
    pub attempts: u32,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    /// Of the request that it followed from.
    pub request_id: String,
    pub payload: serde_json::Value,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Retried {
    pub retried: usize,
}

/// How far indexing and the other jobs have got
#[utoipa::path(get, path = "/admin/status", tag = "admin", security(("bearer" = [])), responses(
    (status = 200, description = "Counts stop at 32,000 jobs.", body = SystemStatus),
))]
pub async fn system_status(State(app): State<App>, _: Admin) -> ApiResult<Json<SystemStatus>> {
    let mut entries = app.store().glance_at_outbox(Which::All, MOST_COUNTED).await?;
    if entries.iter().all(|entry| entry.message.unindexed == 0) {
        // A job that ends while the partitions are read may have left its successor in one already passed.
        entries = app.store().glance_at_outbox(Which::All, MOST_COUNTED).await?;
    }
    let rebuild = app.store().get::<Rebuild>(&rebuild_key()).await?;
    let (waiting, dead): (Vec<_>, Vec<_>) = entries.iter().partition(|entry| entry.due.is_some());
    // Polling a long outbox at full speed would take from the work that shortens it.
    tokio::time::sleep((PAUSE_FOR_A_JOB * waiting.len() as u32).min(LONGEST_PAUSE)).await;
    Ok(Json(SystemStatus {
        unindexed: entries.iter().map(|entry| entry.message.unindexed).sum(),
        waiting_jobs: waiting.len(),
        dead_jobs: dead.len(),
        reindexing: rebuild.is_some() || waiting.iter().any(|entry| entry.message.kind == IndexCheck::KIND),
        reindexed: rebuild.map_or(0, |rebuild| rebuild.value.listings_done),
    }))
}

/// Jobs that kept failing
#[utoipa::path(get, path = "/admin/jobs", tag = "admin", security(("bearer" = [])), responses(
    (status = 200, description = "Up to 64 of the oldest.", body = DeadJobs),
))]
pub async fn dead_jobs(State(app): State<App>, _: Admin) -> ApiResult<Json<DeadJobs>> {
    let describe = |Stored { value: Pending { message, attempts, cause, .. }, .. }| DeadJob {
        id: message.id.to_string(),
        kind: message.kind,
        cause: cause.unwrap_or_default(),
        attempts,
        created_at: message.created_at,
        request_id: message.origin.request_id,
        payload: message.payload,
    };
    let mut results =
        Vec::from_iter(app.store().outbox(Which::Dead, MOST_DEAD_JOBS_AT_ONCE).await?.into_iter().map(describe));
    results.sort_by_key(|job| job.created_at);
    Ok(Json(DeadJobs { results }))
}

/// Run dead jobs again
#[utoipa::path(post, path = "/admin/jobs/retry", tag = "admin", security(("bearer" = [])), responses(
    (status = 200, description = "Up to 64 of the oldest were sent.", body = Retried),
))]
pub async fn retry_dead_jobs(State(app): State<App>, _: Admin) -> ApiResult<Json<Retried>> {
    let dead = app.store().outbox(Which::Dead, MOST_DEAD_JOBS_AT_ONCE).await?;
    for job in &dead {
        app.outbox.retry(job).await?;
    }
    Ok(Json(Retried { retried: dead.len() }))
}

/// Run one dead job again
#[utoipa::path(post, path = "/admin/jobs/{id}/retry", tag = "admin", security(("bearer" = [])), params(("id" = String, Path)), responses(
    (status = 200, description = "It was sent.", body = Retried),
))]
pub async fn retry_dead_job(
    State(app): State<App>,
    _: Admin,
    Segments(id): Segments<Uuid>,
) -> ApiResult<Json<Retried>> {
    app.outbox.retry(&dead_job(&app, id).await?).await?;
    Ok(Json(Retried { retried: 1 }))
}

/// Give a dead job up
#[utoipa::path(delete, path = "/admin/jobs/{id}", tag = "admin", security(("bearer" = [])), params(("id" = String, Path)), responses(
    (status = 204, description = "It is gone."),
))]
pub async fn discard_dead_job(State(app): State<App>, _: Admin, Segments(id): Segments<Uuid>) -> ApiResult<StatusCode> {
    let mut transaction = Transaction::default();
    transaction.delete_read(&dead_job(&app, id).await?);
    app.outbox.commit(transaction).await?;
    Ok(StatusCode::NO_CONTENT)
}

async fn dead_job(app: &App, id: Uuid) -> ApiResult<Stored<Pending>> {
    Ok(app.store().get(&Pending::dead_key_of(id)).await?.ok_or_else(|| Problem::not_found("dead job"))?)
}

/// Rebuild the index from the table
///
/// Searches and writes go on meanwhile. `/admin/status` shows `reindexing` until it is done.
#[utoipa::path(post, path = "/admin/reindex", tag = "admin", security(("bearer" = [])), responses(
    (status = 202, description = "It has begun, or was under way."),
))]
pub async fn reindex(State(app): State<App>, _: Admin) -> ApiResult<StatusCode> {
    let mut transaction = Transaction::default();
    transaction.enqueue(&IndexCheck { forced: true });
    app.outbox.commit(transaction).await?;
    Ok(StatusCode::ACCEPTED)
}
