//! Adding and removing an organization's members.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::organization::Organization;
use nearby_domain::{Actor, Code, Problem};
use nearby_http::{ApiResult, App, Segments, User};
use nearby_market_core::limits::{MEMBERS, USER_ID_BYTES};
use nearby_market_core::organizations;
use nearby_store::{Transaction, retry_on_conflict};
use uuid::Uuid;

use crate::organizations::{OrganizationProfile, load, profile, require_owner, require_room_to_join};

/// Add a member
///
/// Only the owner may. Adding someone twice changes nothing.
#[utoipa::path(put, path = "/organizations/{id}/members/{user}", tag = "organizations", security(("bearer" = [])),
    params(("id" = String, Path), ("user" = String, Path, description = "The user's id: their token's `sub`.")),
    responses((status = 200, description = "The organization.", body = OrganizationProfile)),
)]
pub async fn add_member(
    State(app): State<App>,
    User(actor): User,
    Segments((id, user)): Segments<(Uuid, String)>,
) -> ApiResult<Json<OrganizationProfile>> {
    if user.len() > USER_ID_BYTES {
        return Err(Problem::invalid("user", format!("must have at most {USER_ID_BYTES} bytes")).into());
    }
    let organization = retry_on_conflict(|| try_add(&app, &actor, id, &user)).await?;
    profile(&app, organization, Some(&actor)).await.map(Json)
}

async fn try_add(app: &App, actor: &Actor, id: Uuid, user: &str) -> ApiResult<Organization> {
    let before = load(app, id).await?;
    require_owner(&before.value, actor)?;
    let (mut organization, mut transaction) = (before.value.clone(), Transaction::default());
    if organization.has_member(user) {
        return Ok(organization);
    }
    if organization.members.len() >= MEMBERS {
        return Err(Problem::new(Code::Conflict, format!("An organization may have at most {MEMBERS} members.")).into());
    }
    require_room_to_join(app, user).await?;
    organization.members.push(user.to_owned());
    organizations::save(&mut transaction, &organization, Some(&before));
    app.outbox.commit(transaction).await?;
    Ok(organization)
}

/// Remove a member, or leave
///
/// What they listed stays with the organization.
#[utoipa::path(delete, path = "/organizations/{id}/members/{user}", tag = "organizations", security(("bearer" = [])),
    params(("id" = String, Path), ("user" = String, Path)), responses((status = 204, description = "They are no member now.")),
)]
pub async fn remove_member(
    State(app): State<App>,
    User(actor): User,
    Segments((id, user)): Segments<(Uuid, String)>,
) -> ApiResult<StatusCode> {
    retry_on_conflict(|| async {
        let (stored, mut transaction) = (load(&app, id).await?, Transaction::default());
        if user != actor.id {
            require_owner(&stored.value, &actor)?;
        }
        if user == stored.value.owner_id {
            return Err(Problem::new(Code::Conflict, "The owner cannot leave. Delete the organization instead.").into());
        }
        if stored.value.has_member(&user) {
            organizations::remove_member(&mut transaction, &stored, &user);
        }
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
