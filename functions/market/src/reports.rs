//! Reporting a listing, and working through the reports.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::fields::Fields;
use nearby_domain::limits::NOTE_CHARS;
use nearby_domain::{Actor, Problem, Status};
use nearby_http::{Admin, ApiResult, App, JsonBody, ListingPath, PageQuery, Query, Segments, User};
use nearby_market_core::reports::{self, Report, ReportStatus, Resolution, report_key};
use nearby_store::{Record, Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access;

const RESOLUTIONS: [(&str, Resolution); 3] =
    [("dismissed", Resolution::Dismissed), ("handled", Resolution::Handled), ("suspended", Resolution::Suspended)];

page_of!(ReportPage, Report);

#[derive(Clone, Serialize, ToSchema)]
pub struct ReportInput {
    /// Free text, such as `spam`.
    #[schema(max_length = 2000)]
    reason: String,
    #[schema(max_length = 2000)]
    details: Option<String>,
}

#[derive(Clone, Serialize, ToSchema)]
pub struct ReportDecision {
    resolution: Resolution,
    #[schema(max_length = 2000)]
    note: Option<String>,
}

/// Report a listing to the admins
///
/// A second report of yours on the same listing replaces the first.
#[utoipa::path(post, path = "/listings/{type}/{id}/reports", tag = "moderation", security(("bearer" = [])), params(ListingPath),
    request_body = ReportInput, responses((status = 201, description = "The report.", body = Report)),
)]
pub async fn report_listing(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    JsonBody(body): JsonBody,
) -> ApiResult<(StatusCode, Json<Report>)> {
    let mut fields = Fields::of(body)?;
    let (reason, details) = (fields.text("reason", NOTE_CHARS)?, fields.text("details", NOTE_CHARS)?);
    fields.finish()?;
    let input = ReportInput { reason: fields.required("reason", reason)?, details };
    Ok((StatusCode::CREATED, Json(retry_on_conflict(|| try_report(&app, &actor, path, input.clone())).await?)))
}

async fn try_report(app: &App, actor: &Actor, path: ListingPath, input: ReportInput) -> ApiResult<Report> {
    let (listing, mut transaction) = (access::visible(app, path, Some(actor)).await?, Transaction::default());
    transaction.require(listing.value.key(), Some(listing.revision));
    let report = Report {
        id: Uuid::now_v7(),
        listing_id: path.id,
        listing_type: path.kind,
        listing_title: listing.value.content.title,
        user_id: actor.id.clone(),
        user_name: actor.name.clone(),
        reason: input.reason,
        details: input.details,
        status: ReportStatus::Open,
        resolution: None,
        note: None,
        created_at: nearby_domain::now(),
        resolved_at: None,
    };
    report.file(app.store(), &mut transaction).await?;
    app.outbox.commit(transaction).await?;
    Ok(report)
}

/// The reports
#[utoipa::path(get, path = "/admin/reports", tag = "moderation", security(("bearer" = [])),
    params(("status" = Option<ReportStatus>, Query, description = "`open` by default."), PageQuery),
    responses((status = 200, description = "Open ones oldest first, resolved ones newest first.", body = ReportPage)),
)]
pub async fn list_reports(State(app): State<App>, _: Admin, Query(mut params): Query) -> ApiResult<Json<ReportPage>> {
    let status = params.choice("status", &[("open", ReportStatus::Open), ("resolved", ReportStatus::Resolved)])?;
    let query = PageQuery::read(&mut params)?;
    params.finish()?;
    let page =
        reports::page(app.store(), status.unwrap_or(ReportStatus::Open), query.cursor.as_deref(), query.limit).await?;
    Ok(ReportPage::of(page, |report| report))
}

/// Resolve a report
///
/// To verify or feature a listing, or to lift a suspension, patch the listing.
#[utoipa::path(patch, path = "/admin/reports/{id}", tag = "moderation", security(("bearer" = [])), params(("id" = String, Path)),
    request_body = ReportDecision, responses((status = 200, description = "The report.", body = Report)),
)]
pub async fn resolve_report(
    State(app): State<App>,
    _: Admin,
    Segments(id): Segments<Uuid>,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<Report>> {
    let mut fields = Fields::of(body)?;
    let (resolution, note) = (fields.choice("resolution", &RESOLUTIONS)?, fields.text("note", NOTE_CHARS)?);
    fields.finish()?;
    let decision = ReportDecision { resolution: fields.required("resolution", resolution)?, note };
    let report = retry_on_conflict(|| try_resolve(&app, id, decision.clone())).await?;
    app.forget_listings(&[report.listing_id]);
    Ok(Json(report))
}

async fn try_resolve(app: &App, id: Uuid, ReportDecision { resolution, note }: ReportDecision) -> ApiResult<Report> {
    let stored = app.store().get::<Report>(&report_key(id)).await?.ok_or_else(|| Problem::not_found("report"))?;
    let mut transaction = Transaction::default();
    if resolution == Resolution::Suspended
        && let Some(before) = app.store().listing(stored.value.listing_id).await?
    {
        let mut listing = before.value.clone();
        listing.content.status = Status::Suspended;
        listing.touch(nearby_domain::now());
        transaction.save_listing(&listing, Some(&before));
    }
    let report = reports::resolve(&mut transaction, stored, resolution, note);
    app.outbox.commit(transaction).await?;
    Ok(report)
}
