//! Reporting a listing or a review, and working through the reports.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::ids::{ReportId, ReviewId};
use nearby_domain::input::rules::{OneOf, Text};
use nearby_domain::input::{Input, QueryInput};
use nearby_domain::limits::NOTE_CHARS;
use nearby_domain::policy::ListingAction;
use nearby_domain::{Actor, Problem};
use nearby_http::{Admin, ApiResult, App, JsonBody, ListingPath, PageQuery, Query, Segments, User};
use nearby_market_core::moderation::decisions;
use nearby_market_core::moderation::reports::{self, Report, ReportStatus, Resolution, report_key};
use nearby_store::{Record, Transaction, retry_on_conflict};

use crate::access;
use crate::reviews::{ReviewPath, load_review};

page_of!(ReportPage, Report);

#[derive(Input)]
pub struct ReportInput {
    /// Free text, such as `spam`.
    #[input(Text(NOTE_CHARS))]
    pub reason: String,
    #[input(Text(NOTE_CHARS))]
    pub details: Option<String>,
}

#[derive(Input)]
pub struct ReportDecision {
    /// `suspended` suspends the listing, `removed` removes the review, and `dismissed` publishes a held repost.
    #[input(OneOf(&Resolution::NAMES))]
    resolution: Resolution,
    #[input(Text(NOTE_CHARS))]
    note: Option<String>,
}

#[derive(QueryInput)]
pub struct ReportQuery {
    /// `open` by default.
    #[input(OneOf(&ReportStatus::NAMES), default = ReportStatus::Open)]
    status: ReportStatus,
    #[input(flatten)]
    page: PageQuery,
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
    let input = ReportInput::read(body)?;
    let report = retry_on_conflict(|| try_report(&app, &actor, path, None, &input)).await?;
    Ok((StatusCode::CREATED, Json(report)))
}

/// Report a review to the admins
///
/// A second report of yours on the same review replaces the first.
#[utoipa::path(post, path = "/listings/{type}/{id}/reviews/{review_id}/reports", tag = "moderation",
    security(("bearer" = [])), params(ListingPath, ReviewPath),
    request_body = ReportInput, responses((status = 201, description = "The report.", body = Report)),
)]
pub async fn report_review(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    Segments(ReviewPath { review_id }): Segments<ReviewPath>,
    JsonBody(body): JsonBody,
) -> ApiResult<(StatusCode, Json<Report>)> {
    let input = ReportInput::read(body)?;
    let report = retry_on_conflict(|| try_report(&app, &actor, path, Some(review_id), &input)).await?;
    Ok((StatusCode::CREATED, Json(report)))
}

async fn try_report(
    app: &App,
    actor: &Actor,
    path: ListingPath,
    review_id: Option<ReviewId>,
    input: &ReportInput,
) -> ApiResult<Report> {
    let listing = access::listing(app, path, Some(actor), ListingAction::See).await?;
    let mut report = Report::of_listing(&listing.value, actor, input.reason.clone(), input.details.clone());
    let mut transaction = Transaction::default();
    // An erasure that came between would miss the copy.
    transaction.require(listing.value.key(), Some(listing.revision));
    if let Some(review_id) = review_id {
        let review = load_review(app, path, review_id).await?;
        transaction.require(review.value.key(), Some(review.revision));
        report = report.about_review(&review.value.review);
    }
    report.file(app.store(), &mut transaction).await?;
    app.outbox.commit(transaction).await?;
    Ok(Report { copy: None, listing_title: listing.value.content.title, ..report })
}

/// The reports
#[utoipa::path(get, path = "/admin/reports", tag = "moderation", security(("bearer" = [])), params(ReportQuery),
    responses((status = 200, description = "Open ones oldest first, resolved ones newest first.", body = ReportPage)),
)]
pub async fn list_reports(State(app): State<App>, _: Admin, Query(params): Query) -> ApiResult<Json<ReportPage>> {
    let ReportQuery { status, page } = ReportQuery::read(params)?;
    let page = reports::page(app.store(), status, page.cursor.as_deref(), page.limit).await?;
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
    Admin(admin): Admin,
    Segments(id): Segments<ReportId>,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<Report>> {
    let decision = ReportDecision::read(body)?;
    let report = retry_on_conflict(|| try_resolve(&app, &admin, id, &decision)).await?;
    app.forget_listings(&[report.listing_id]);
    Ok(Json(report))
}

async fn try_resolve(app: &App, admin: &Actor, id: ReportId, decision: &ReportDecision) -> ApiResult<Report> {
    let stored = app.store().get::<Report>(&report_key(id)).await?.ok_or_else(|| Problem::not_found("report"))?;
    decisions::check_resolution(stored.value.kind, decision.resolution)?;
    let mut transaction = Transaction::default();
    let note = decision.note.clone();
    let report = decisions::decide(app.store(), &mut transaction, admin, stored, decision.resolution, note).await?;
    app.outbox.commit(transaction).await?;
    Ok(report)
}
