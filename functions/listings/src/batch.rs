//! Writing many listings in one request. A bad row fails alone.

use std::collections::{BTreeMap, HashSet};
use std::sync::OnceLock;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::HeaderMap;
use futures::{StreamExt, stream};
use jiff::SignedDuration;
use nearby_domain::draft::{BatchRow, Draft};
use nearby_domain::input::QueryInput;
use nearby_domain::input::rules::{Flag, Text};
use nearby_domain::listing::HoldReason;
use nearby_domain::problem::ErrorBody;
use nearby_domain::{Code, Content, ListingId, Problem, limits};
use nearby_http::idempotency::idempotency_key;
use nearby_http::{ApiError, ApiResult, App, Query, User, parse_json, read_bytes};
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::intake::{Feed, Intake, ROWS_IN_A_TRANSACTION, Written};
use crate::lookup::{KnownExternalId, Row};

/// Towards the write rate, this many rows count as one more write.
const ROWS_IN_A_WRITE: usize = 50;

#[derive(QueryInput)]
pub struct BatchQuery {
    /// Becomes the `feed` of the listings that the batch creates.
    #[input(Text(limits::FEED_NAME_CHARS))]
    feed: Option<String>,
    /// Also gives that `feed` to the listings that the batch replaces.
    #[input(Flag, default = false)]
    take_over: bool,
}

#[derive(ToSchema)]
pub struct Batch<'a> {
    #[schema(value_type = Vec<BatchRow>, max_items = 500)]
    listings: Vec<&'a RawValue>,
}

#[derive(Serialize, ToSchema)]
pub struct BatchResults {
    /// In the order of the rows.
    results: Vec<RowResult>,
}

#[derive(Serialize, ToSchema)]
pub struct RowResult {
    /// 201 if created, 200 if replaced or already the same, else what the row alone would have got.
    status: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<ListingId>,
    /// Set if the listing was written but is not public.
    #[serde(skip_serializing_if = "Option::is_none")]
    held_for: Option<HoldReason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
}

impl From<Result<Written, Problem>> for RowResult {
    fn from(outcome: Result<Written, Problem>) -> Self {
        match outcome {
            Ok(Written { listing, is_new }) => Self {
                status: if is_new { 201 } else { 200 },
                id: Some(listing.id),
                held_for: listing.held_for,
                error: None,
                code: None,
                field: None,
            },
            Err(problem) => {
                let ErrorBody { error, code, field } = problem.body();
                Self {
                    status: problem.code.status(),
                    id: None,
                    held_for: None,
                    error: Some(error),
                    code: Some(code),
                    field,
                }
            }
        }
    }
}

/// Create or replace up to 500 listings
///
/// A row replaces the listing that has its `external_id`, among yours or those of its `organization_id`. A listing
/// without one goes by its `id`.
#[utoipa::path(post, path = "/listings/batch", tag = "listings", security(("bearer" = [])), request_body = Batch,
    params(BatchQuery, ("Idempotency-Key" = Option<String>, Header, description = "Makes a retry within 24 hours safe.")),
    responses((status = 200, description = "What came of each row.", body = BatchResults)),
)]
pub async fn write_batch(
    State(app): State<App>,
    User(actor): User,
    Query(mut params): Query,
    headers: HeaderMap,
    body: Body,
) -> ApiResult<Json<BatchResults>> {
    let key = idempotency_key(&headers)?;
    // Unknown parameters pass, because released versions of this route ignored its query.
    let query = BatchQuery::take(&mut params)?;
    let feed = query.feed.map(|name| Feed { name, takes_over: query.take_over });
    let body = read_bytes(body, limits::BATCH_BODY_BYTES).await?;
    let drafts = tokio::task::spawn_blocking(move || read_drafts(&body)).await;
    let drafts = drafts.map_err(|_| ApiError::unavailable("The batch could not be read."))??;
    app.limiter.charge(&actor, (drafts.len() / ROWS_IN_A_WRITE) as u32).await?;

    let now = nearby_domain::now();
    let mut rows = Vec::new();
    let mut refusals = Vec::new();
    for (at, draft) in drafts.into_iter().enumerate() {
        refusals.push(draft.as_ref().err().cloned());
        // A header cannot hold a line break, so a row's key is never another request's.
        let idempotency_key = key.as_ref().map(|key| format!("{key}\n{at}"));
        // Later rows are newer, in whichever order they are written.
        let received_at = now + SignedDuration::from_micros(at as i64);
        rows.extend(draft.map(|draft| Row { draft, idempotency_key, received_at }));
    }
    let categories = app.store().categories().await?;
    let intake = Intake { app: &app, actor: &actor, known: KnownExternalId::Replace, categories, feed };
    let mut written = write(&intake, &rows).await?.into_iter();
    let results = refusals
        .into_iter()
        .filter_map(|refusal| refusal.map(|problem| Err(problem).into()).or_else(|| written.next()));
    Ok(Json(BatchResults { results: results.collect() }))
}

/// If the table fails halfway, the answer still tells which rows were written.
async fn write(intake: &Intake<'_>, rows: &[Row]) -> ApiResult<Vec<RowResult>> {
    // Transactions that share a listing or an organization would only get in each other's way.
    let mut seen = HashSet::new();
    let stands_alone = |content: &Content| {
        content.organization_id.is_none() && content.external_id.clone().is_none_or(|id| seen.insert(id))
    };
    let are_independent = rows.iter().map(|row| &row.draft.content).all(stands_alone);
    let at_once = if are_independent { intake.app.store().transactions_at_once() } else { 1 };
    let failure = OnceLock::new();
    let parts: Vec<_> = rows.chunks(ROWS_IN_A_TRANSACTION).map(|rows| write_part(intake, rows, &failure)).collect();
    let results: Vec<RowResult> = stream::iter(parts).buffered(at_once).concat().await;
    failure.into_inner().filter(|_| results.iter().all(|result| result.id.is_none())).map_or(Ok(results), Err)
}

/// After any part's failure, nothing more is tried.
async fn write_part(intake: &Intake<'_>, rows: &[Row], failure: &OnceLock<ApiError>) -> Vec<RowResult> {
    let mut results = Vec::new();
    while results.len() < rows.len() {
        match failure.get() {
            Some(error) => results.resize_with(rows.len(), || Err(error.problem.clone()).into()),
            None => match intake.write_some(&rows[results.len()..]).await {
                Ok(outcomes) => results.extend(outcomes.into_iter().map(RowResult::from)),
                Err(error) => drop(failure.set(error)),
            },
        }
    }
    results
}

impl<'a> Batch<'a> {
    /// An `Input` would parse the whole body first, and then one row that is nested too deep would spoil all.
    fn split(body: &'a [u8]) -> Result<Self, Problem> {
        let not_an_object = || parse_json(body).and_then(nearby_domain::fields::object).err();
        let mut fields: BTreeMap<String, &RawValue> = serde_json::from_slice(body).map_err(|_| {
            not_an_object().unwrap_or_else(|| Problem::new(Code::MalformedJson, "The body must be a JSON object."))
        })?;
        let rows = fields.remove("listings").and_then(|rows| serde_json::from_str::<Vec<&RawValue>>(rows.get()).ok());
        if let Some(name) = fields.keys().next() {
            return Err(Problem::unknown(Code::UnknownField, name, &["listings"]));
        }
        let listings = rows.ok_or_else(|| Problem::invalid("listings", "must be a list of listings"))?;
        if listings.len() > limits::BATCH_ROWS {
            let message = format!("`listings` may have at most {} rows, not {}.", limits::BATCH_ROWS, listings.len());
            return Err(Problem::new(Code::TooLarge, message).at("listings"));
        }
        Ok(Self { listings })
    }
}

fn read_drafts(body: &[u8]) -> Result<Vec<Result<Draft, Problem>>, Problem> {
    let rows = Batch::split(body)?.listings;
    Ok(rows.into_iter().map(|row| Draft::read_row(parse_json(row.get().as_bytes())?)).collect())
}
