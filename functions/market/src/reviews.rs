//! Writing and reading reviews.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::ids::ReviewId;
use nearby_domain::input::Input;
use nearby_domain::input::rules::{Text, WholeNumber};
use nearby_domain::limits::NOTE_CHARS;
use nearby_domain::policy::ListingAction;
use nearby_domain::{Problem, UserId};
use nearby_http::{Admin, ApiError, ApiResult, App, JsonBody, ListingPath, PageQuery, Segments, User, Viewer};
use nearby_market_core::moderation::decisions;
use nearby_market_core::reviews::{self, Review, ReviewRecord};
use nearby_store::{Stored, Transaction};
use serde::Deserialize;
use utoipa::IntoParams;

use crate::access;
use crate::record_lock::retry_with_lock;

page_of!(ReviewPage, Review);

#[derive(Input)]
pub struct ReviewInput {
    #[input(WholeNumber(1..=5))]
    rating: u8,
    #[input(Text(NOTE_CHARS))]
    text: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct ReviewPath {
    #[param(value_type = String)]
    pub review_id: ReviewId,
}

pub async fn load_review(app: &App, path: ListingPath, id: ReviewId) -> ApiResult<Stored<ReviewRecord>> {
    Ok(reviews::get(app.store(), path.id, id).await?.ok_or_else(|| Problem::not_found("review"))?)
}

/// A listing's reviews
#[utoipa::path(get, path = "/listings/{type}/{id}/reviews", tag = "reviews", params(ListingPath, PageQuery),
    responses((status = 200, description = "Newest first.", body = ReviewPage)),
)]
pub async fn list_reviews(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    path: ListingPath,
    query: PageQuery,
) -> ApiResult<Json<ReviewPage>> {
    access::listing(&app, path, viewer.as_ref(), ListingAction::See).await?;
    let page = app.store().page(&reviews::of_listing(path.id), query.cursor.as_deref(), query.limit).await?;
    Ok(ReviewPage::of(page, |record: ReviewRecord| record.review))
}

/// An author reaches their review even while the listing is hidden.
async fn own_review(app: &App, user_id: &UserId, path: ListingPath) -> ApiResult<Stored<ReviewRecord>> {
    Ok(reviews::find(app.store(), user_id, path.id).await?.ok_or_else(|| Problem::not_found("review"))?)
}

/// Your review of a listing
#[utoipa::path(get, path = "/listings/{type}/{id}/reviews/mine", tag = "reviews", security(("bearer" = [])), params(ListingPath),
    responses((status = 200, description = "The review; 404 if you have written none.", body = Review)),
)]
pub async fn get_my_review(State(app): State<App>, User(actor): User, path: ListingPath) -> ApiResult<Json<Review>> {
    Ok(Json(own_review(&app, &actor.id, path).await?.value.review))
}

/// Write or replace your review
///
/// Nobody reviews their own listing, or their organization's.
#[utoipa::path(put, path = "/listings/{type}/{id}/reviews/mine", tag = "reviews", security(("bearer" = [])),
    params(ListingPath), request_body = ReviewInput, responses(
        (status = 201, description = "The new review.", body = Review),
        (status = 200, description = "The review, which replaces your earlier one.", body = Review),
    ),
)]
pub async fn put_my_review(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    JsonBody(body): JsonBody,
) -> ApiResult<(StatusCode, Json<Review>)> {
    let ReviewInput { rating, text } = ReviewInput::read(body)?;
    let (review, is_new) = retry_with_lock(path.id, || async {
        let listing = access::listing(&app, path, Some(&actor), ListingAction::Review).await?;
        if reviews::is_refused(app.store(), &actor.id, path.id, text.as_deref()).await? {
            return Err(Problem::forbidden("An admin has removed this review, so it cannot be posted again.")
                .at("text")
                .into());
        }
        let mut transaction = Transaction::default();
        let written = reviews::write(app.store(), &mut transaction, &listing, &actor, (rating, text.clone())).await?;
        app.outbox.commit(transaction).await?;
        Ok::<_, ApiError>(written)
    })
    .await?;
    app.forget_listings(&[path.id]);
    Ok((if is_new { StatusCode::CREATED } else { StatusCode::OK }, Json(review)))
}

/// Withdraw your review
#[utoipa::path(delete, path = "/listings/{type}/{id}/reviews/mine", tag = "reviews", security(("bearer" = [])),
    params(ListingPath), responses((status = 204, description = "It is gone.")),
)]
pub async fn delete_my_review(State(app): State<App>, User(actor): User, path: ListingPath) -> ApiResult<StatusCode> {
    retry_with_lock(path.id, || async {
        let mut transaction = Transaction::default();
        reviews::remove(app.store(), &mut transaction, &[own_review(&app, &actor.id, path).await?]).await?;
        app.outbox.commit(transaction).await?;
        app.forget_listings(&[path.id]);
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

/// Remove a review
///
/// For admins. Its author cannot post the same text on this listing again.
#[utoipa::path(delete, path = "/listings/{type}/{id}/reviews/{review_id}", tag = "moderation", security(("bearer" = [])),
    params(ListingPath, ReviewPath), responses((status = 204, description = "It is gone.")),
)]
pub async fn remove_review(
    State(app): State<App>,
    Admin(admin): Admin,
    path: ListingPath,
    Segments(ReviewPath { review_id }): Segments<ReviewPath>,
) -> ApiResult<StatusCode> {
    path.load(app.store()).await?;
    retry_with_lock(path.id, || async {
        let review = load_review(&app, path, review_id).await?;
        let mut transaction = Transaction::default();
        decisions::remove_review(app.store(), &mut transaction, &admin, path.kind, review).await?;
        app.outbox.commit(transaction).await?;
        app.forget_listings(&[path.id]);
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
