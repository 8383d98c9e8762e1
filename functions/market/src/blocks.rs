//! Blocking users from writing messages.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::{UserId, policy};
use nearby_http::{ApiError, ApiResult, App, Segments, User};
use nearby_market_core::blocks::{self, BlockedUser};
use nearby_store::Transaction;
use serde::Serialize;
use utoipa::ToSchema;

use crate::access::check_user_id;
use crate::record_lock::retry_with_lock;

#[derive(Serialize, ToSchema)]
pub struct BlockedUsers {
    results: Vec<BlockedUser>,
}

/// The users whom you have blocked
#[utoipa::path(get, path = "/me/blocks", tag = "messages", security(("bearer" = [])),
    responses((status = 200, description = "All of them, newest first.", body = BlockedUsers)),
)]
pub async fn my_blocks(State(app): State<App>, User(actor): User) -> ApiResult<Json<BlockedUsers>> {
    Ok(Json(BlockedUsers { results: blocks::blocked_by(app.store(), &actor.id).await? }))
}

/// Block a user
///
/// Neither of you can then write to the other, or to the other's organizations. What was written stays.
#[utoipa::path(put, path = "/me/blocks/{user}", tag = "messages", security(("bearer" = [])),
    params(("user" = String, Path, description = "A message's `user_id`.")),
    responses((status = 204, description = "The user is blocked.")),
)]
pub async fn block_user(
    State(app): State<App>,
    User(actor): User,
    Segments(user): Segments<UserId>,
) -> ApiResult<StatusCode> {
    check_user_id(&user)?;
    policy::check_block(&actor, &user)?;
    retry_with_lock(&actor.id, || async {
        let mut transaction = Transaction::default();
        blocks::block(app.store(), &mut transaction, &actor.id, &user).await??;
        app.outbox.commit(transaction).await.map_err(ApiError::from)
    })
    .await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Unblock a user
#[utoipa::path(delete, path = "/me/blocks/{user}", tag = "messages", security(("bearer" = [])), params(("user" = String, Path)),
    responses((status = 204, description = "The user is not blocked.")),
)]
pub async fn unblock_user(
    State(app): State<App>,
    User(actor): User,
    Segments(user): Segments<UserId>,
) -> ApiResult<StatusCode> {
    check_user_id(&user)?;
    retry_with_lock(&actor.id, || async {
        let mut transaction = Transaction::default();
        blocks::unblock(app.store(), &mut transaction, &actor.id, &user).await?;
        app.outbox.commit(transaction).await.map_err(ApiError::from)
    })
    .await?;
    Ok(StatusCode::NO_CONTENT)
}
