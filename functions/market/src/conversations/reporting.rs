//! Reporting a conversation, which lets the admins read it.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::Actor;
use nearby_domain::ids::ConversationId;
use nearby_domain::input::Input;
use nearby_http::{ApiResult, App, JsonBody, Segments, User};
use nearby_market_core::moderation::reports::{self, Report};
use nearby_store::Transaction;

use super::access::LoadedConversation;
use crate::record_lock::retry_with_lock;
use crate::reports::ReportInput;

/// Report a conversation to the admins
///
/// They can read all of it until they have resolved the report. A second report of yours replaces the first.
#[utoipa::path(post, path = "/conversations/{id}/reports", tag = "moderation", security(("bearer" = [])),
    params(("id" = String, Path)), request_body = ReportInput,
    responses((status = 201, description = "The report.", body = Report)),
)]
pub async fn report_conversation(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<ConversationId>,
    JsonBody(body): JsonBody,
) -> ApiResult<(StatusCode, Json<Report>)> {
    let input = ReportInput::read(body)?;
    let report = retry_with_lock(id, || try_report(&app, &actor, id, &input)).await?;
    Ok((StatusCode::CREATED, Json(report)))
}

async fn try_report(app: &App, actor: &Actor, id: ConversationId, input: &ReportInput) -> ApiResult<Report> {
    let (loaded, role) = LoadedConversation::for_writing(app, actor, id).await?;
    let mut conversation = loaded.stored.value.clone();
    let report = Report::of_conversation(&conversation, role, actor, input.reason.clone(), input.details.clone());
    let mut transaction = Transaction::default();
    report.file(app.store(), &mut transaction).await?;
    conversation.reports = reports::still_open(app.store(), &conversation.reports).await?;
    conversation.reports.push(report.id);
    conversation.save(&mut transaction, Some(&loaded.stored));
    app.outbox.commit(transaction).await?;
    Ok(Report { copy: None, listing_title: conversation.listing_title.unwrap_or_default(), ..report })
}
