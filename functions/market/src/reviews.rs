//! Writing and reading reviews.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::Problem;
use nearby_domain::fields::Fields;
use nearby_domain::limits::NOTE_CHARS;
use nearby_http::{ApiError, ApiResult, App, JsonBody, ListingPath, PageQuery, User, Viewer};
use nearby_market_core::reviews::{self, Review, ReviewRecord};
use nearby_store::{Stored, Transaction};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::access;
use crate::turns::retry_in_turn;

page_of!(ReviewPage, Review);

#[derive(Serialize, ToSchema)]
pub struct ReviewInput {
    #[schema(minimum = 1, maximum = 5)]
    rating: u8,
    #[schema(max_length = 2000)]
    text: Option<String>,
}

impl ReviewInput {
    fn read(body: Value) -> Result<Self, Problem> {
        let mut fields = Fields::of(body)?;
        let (rating, text) = (fields.whole_number("rating", 1..=5)?, fields.text("text", NOTE_CHARS)?);
        fields.finish()?;
        Ok(Self { rating: fields.required("rating", rating)? as u8, text })
    }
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
    access::visible(&app, path, viewer.as_ref()).await?;
    let page = app.store().page(&reviews::of_listing(path.id), query.cursor.as_deref(), query.limit).await?;
    Ok(ReviewPage::of(page, |record: ReviewRecord| record.review))
}

/// An author reaches their review even while the listing is hidden.
async fn own_review(app: &App, user_id: &str, path: ListingPath) -> ApiResult<Stored<ReviewRecord>> {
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
    let (review, is_new) = retry_in_turn(path.id, || async {
        let (listing, mut transaction) =
            (access::as_customer(&app, path, &actor, "review").await?, Transaction::default());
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
    retry_in_turn(path.id, || async {
        let mut transaction = Transaction::default();
        reviews::remove(app.store(), &mut transaction, &[own_review(&app, &actor.id, path).await?]).await?;
        app.outbox.commit(transaction).await?;
        app.forget_listings(&[path.id]);
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
