//! What an operator sees and does: the state of indexing, dead jobs, and rebuilding the index.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use jiff::Timestamp;
use nearby_domain::Problem;
use nearby_domain::events::IndexCheck;
use nearby_http::{Admin, ApiResult, App, DiskStatus, Segments};
use nearby_store::outbox::{JobState, Pending};
use nearby_store::singletons::{Rebuild, RebuildRequest, rebuild_key, rebuild_request_key};
use nearby_store::{Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

const MOST_DEAD_JOBS_AT_ONCE: usize = 4;

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct SystemStatus {
    /// Changes that search does not show yet: 0 exactly when every acknowledged write does.
    pub unindexed: usize,
    pub waiting_jobs: usize,
    pub dead_jobs: usize,
    /// Present when the outbox is so long that the counts above come from a sixteenth of it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub estimated: bool,
    pub reindexing: bool,
    /// How many listings the rebuild has done.
    pub reindexed: u64,
    /// What keeps the server from saving writes, such as a full disk.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub problem: Option<String>,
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
    /// The id of the request that it followed from.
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
pub async fn system_status(State(app): State<App>, _: Admin, disk: DiskStatus) -> ApiResult<Json<SystemStatus>> {
    let store = app.store();
    let mut waiting = store.count_jobs(JobState::Waiting).await?;
    if waiting.unindexed == 0 {
        // A job that ends while the partitions are read may have left its successor in one already passed.
        waiting = store.count_jobs(JobState::Waiting).await?;
    }
    let dead = store.count_jobs(JobState::Dead).await?;
    // The request is read first, since it is deleted only after the rebuild has begun.
    let request = store.get::<RebuildRequest>(&rebuild_request_key()).await?;
    let rebuild = store.get::<Rebuild>(&rebuild_key()).await?;
    Ok(Json(SystemStatus {
        unindexed: waiting.unindexed + dead.unindexed,
        waiting_jobs: waiting.jobs,
        dead_jobs: dead.jobs,
        estimated: waiting.is_estimate || dead.is_estimate,
        reindexing: waiting.includes_index_check || request.is_some() || rebuild.is_some(),
        reindexed: rebuild.map_or(0, |rebuild| rebuild.value.listings_done),
        problem: disk.problem(),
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
        Vec::from_iter(app.store().outbox(JobState::Dead, MOST_DEAD_JOBS_AT_ONCE).await?.into_iter().map(describe));
    results.sort_by_key(|job| job.created_at);
    Ok(Json(DeadJobs { results }))
}

/// Run dead jobs again
#[utoipa::path(post, path = "/admin/jobs/retry", tag = "admin", security(("bearer" = [])), responses(
    (status = 200, description = "Up to 64 of the oldest were sent.", body = Retried),
))]
pub async fn retry_dead_jobs(State(app): State<App>, _: Admin) -> ApiResult<Json<Retried>> {
    let dead = app.store().outbox(JobState::Dead, MOST_DEAD_JOBS_AT_ONCE).await?;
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
    transaction.put(&RebuildRequest {});
    transaction.enqueue(&IndexCheck { forced: true });
    app.outbox.commit(transaction).await?;
    Ok(StatusCode::ACCEPTED)
}
