//! Bans, and the record of what admins did.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::input::Input;
use nearby_domain::input::rules::Text;
use nearby_domain::limits::NOTE_CHARS;
use nearby_domain::{UserId, policy};
use nearby_http::{Admin, ApiResult, App, OptionalJsonBody, PageQuery, Segments};
use nearby_market_core::moderation::bans::{self, Ban};
use nearby_market_core::moderation::log::{self, ModerationEntry};
use nearby_store::{Transaction, retry_on_conflict};

use crate::access::check_user_id;

page_of!(BanPage, Ban);
page_of!(ModerationPage, ModerationEntry);

#[derive(Input)]
pub struct BanInput {
    /// Only admins see it.
    #[input(Text(NOTE_CHARS))]
    reason: Option<String>,
}

/// Ban a user
///
/// From now on they can only read, and erase their data. Their listings are hidden shortly: their own, and those that
/// they wrote for organizations that they own.
#[utoipa::path(put, path = "/admin/bans/{user}", tag = "moderation", security(("bearer" = [])),
    params(("user" = String, Path, description = "The user's id: their token's `sub`.")), request_body = Option<BanInput>,
    responses((status = 200, description = "The ban.", body = Ban)),
)]
pub async fn ban_user(
    State(app): State<App>,
    Admin(admin): Admin,
    Segments(user_id): Segments<UserId>,
    OptionalJsonBody(body): OptionalJsonBody,
) -> ApiResult<Json<Ban>> {
    check_user_id(&user_id)?;
    let BanInput { reason } = BanInput::read(body)?;
    policy::check_ban(&admin, &user_id)?;
    retry_on_conflict(|| async {
        let mut transaction = Transaction::default();
        let ban = bans::ban(app.store(), &mut transaction, &admin, &user_id, reason.clone()).await?;
        app.outbox.commit(transaction).await?;
        Ok(Json(ban))
    })
    .await
}

/// Lift a ban
#[utoipa::path(delete, path = "/admin/bans/{user}", tag = "moderation", security(("bearer" = [])),
    params(("user" = String, Path)),
    responses((status = 204, description = "They are not banned now. The listings that the ban hid return shortly.")),
)]
pub async fn lift_ban(
    State(app): State<App>,
    Admin(admin): Admin,
    Segments(user_id): Segments<UserId>,
) -> ApiResult<StatusCode> {
    check_user_id(&user_id)?;
    retry_on_conflict(|| async {
        let mut transaction = Transaction::default();
        bans::lift(app.store(), &mut transaction, &admin, &user_id).await?;
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

/// The banned users
#[utoipa::path(get, path = "/admin/bans", tag = "moderation", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "Newest first.", body = BanPage)),
)]
pub async fn list_bans(State(app): State<App>, _: Admin, query: PageQuery) -> ApiResult<Json<BanPage>> {
    Ok(BanPage::of(bans::page(app.store(), query.cursor.as_deref(), query.limit).await?, |ban| ban))
}

/// Who moderated what
#[utoipa::path(get, path = "/admin/moderation", tag = "moderation", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "Newest first.", body = ModerationPage)),
)]
pub async fn moderation_record(State(app): State<App>, _: Admin, query: PageQuery) -> ApiResult<Json<ModerationPage>> {
    let page = app.store().page(&log::newest_first(), query.cursor.as_deref(), query.limit).await?;
    Ok(ModerationPage::of(page, |entry| entry))
}
