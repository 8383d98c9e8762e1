//! A user's public profile, their own account, and erasing a user.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::{Owner, Problem, UserId};
use nearby_http::{ApiResult, App, Segments, User, UserEvenIfBanned, Viewer};
use nearby_market_core::jobs::EraseUser;
use nearby_market_core::limits::USER_ID_BYTES;
use nearby_market_core::sellers;
use nearby_store::Transaction;
use nearby_store::listings::owned_by;
use serde::Serialize;
use utoipa::ToSchema;

/// There is no register of users, so the name is looked for on this many of their listings.
const LISTINGS_ASKED_FOR_A_NAME: usize = 20;

#[derive(Serialize, ToSchema)]
pub struct SellerProfile {
    id: UserId,
    /// As on their public listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The average of the reviews of all that they list in their own name.
    #[serde(skip_serializing_if = "Option::is_none")]
    rating: Option<f64>,
    review_count: u64,
}

/// A seller, with their overall rating
///
/// Search with `user_id` for their listings. A user who has listed nothing has an empty profile.
#[utoipa::path(get, path = "/sellers/{id}", tag = "reviews", params(("id" = String, Path, description = "A listing's `user_id`.")),
    responses((status = 200, description = "The profile.", body = SellerProfile)),
)]
pub async fn get_seller(
    State(app): State<App>,
    _: Viewer,
    Segments(id): Segments<UserId>,
) -> ApiResult<Json<SellerProfile>> {
    if id.len() > USER_ID_BYTES {
        return Err(Problem::not_found("seller").into());
    }
    let tally = sellers::tally(app.store(), &Owner::User(id.clone())).await?;
    let listings = app.store().listings_in(&owned_by(&id), None, LISTINGS_ASKED_FOR_A_NAME).await?.records;
    let public =
        listings.into_iter().map(|stored| stored.value).filter(|listing| listing.is_public(nearby_domain::now()));
    let name = public.max_by_key(|listing| listing.updated_at).and_then(|listing| listing.user_name);
    Ok(Json(SellerProfile { id, name, rating: tally.average(), review_count: tally.count }))
}

#[derive(Serialize, ToSchema)]
pub struct Account {
    id: UserId,
    /// As the token has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    admin: bool,
}

/// Who your token says you are
#[utoipa::path(get, path = "/me", tag = "account", security(("bearer" = [])),
    responses((status = 200, description = "The token is valid.", body = Account)),
)]
pub async fn get_me(User(actor): User) -> Json<Account> {
    Json(Account { id: actor.id, name: actor.name, admin: actor.is_admin })
}

/// Erase your data
///
/// Removes your listings, reviews, messages, favourites, reports, saved searches, notifications and memberships, and
/// cancels your bookings. What you wrote for an organization stays with it, without your name.
#[utoipa::path(delete, path = "/me", tag = "account", security(("bearer" = [])),
    responses((status = 202, description = "The erasure has begun, and will finish whatever happens.")),
)]
pub async fn erase_me(State(app): State<App>, UserEvenIfBanned(actor): UserEvenIfBanned) -> ApiResult<StatusCode> {
    let mut transaction = Transaction::default();
    EraseUser::request(&mut transaction, &actor.id);
    app.outbox.commit(transaction).await?;
    Ok(StatusCode::ACCEPTED)
}
