//! Adding and removing an organization's members.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::organization::Organization;
use nearby_domain::policy::OrganizationAction;
use nearby_domain::{Actor, Code, Problem, UserId};
use nearby_http::{ApiResult, App, Segments, User};
use nearby_market_core::announcements::{Topic, announce};
use nearby_market_core::limits::MEMBERS;
use nearby_market_core::moderation::log::ModerationAction;
use nearby_market_core::organizations::{self, accept_by_acting};
use nearby_store::{Transaction, retry_on_conflict};
use uuid::Uuid;

use crate::access;
use crate::organizations::{OrganizationProfile, profile, record_if_moderating, require_room_to_join};

/// Add a member
///
/// Only the owner may. The user has a member's rights at once, but counts as `invited` until they accept or use them.
/// Adding someone twice changes nothing.
#[utoipa::path(put, path = "/organizations/{id}/members/{user}", tag = "organizations", security(("bearer" = [])),
    params(("id" = String, Path), ("user" = String, Path, description = "The user's id: their token's `sub`.")),
    responses((status = 200, description = "The organization.", body = OrganizationProfile)),
)]
pub async fn add_member(
    State(app): State<App>,
    User(actor): User,
    Segments((id, user_id)): Segments<(Uuid, UserId)>,
) -> ApiResult<Json<OrganizationProfile>> {
    access::check_user_id(&user_id)?;
    let organization = retry_on_conflict(|| try_add(&app, &actor, id, &user_id)).await?;
    accept_by_acting(&app.outbox, &actor, Some(&organization)).await;
    profile(&app, organization, Some(&actor)).await.map(Json)
}

async fn try_add(app: &App, actor: &Actor, id: Uuid, user_id: &UserId) -> ApiResult<Organization> {
    let before = access::organization(app, id, actor, OrganizationAction::AddMember).await?;
    let mut organization = before.value.clone();
    if organization.has_member(user_id) {
        return Ok(organization);
    }
    if organization.members.len() >= MEMBERS {
        return Err(Problem::new(Code::Conflict, format!("An organization may have at most {MEMBERS} members.")).into());
    }
    organization.members.push(user_id.clone());
    let mut transaction = Transaction::default();
    if *user_id == actor.id {
        require_room_to_join(app, user_id).await?;
    } else {
        organization.invited.push(user_id.clone());
        announce(&mut transaction, [(user_id.clone(), Topic::Invitation { organization_id: organization.id.clone() })]);
    }
    organizations::save(&mut transaction, &organization, Some(&before));
    record_if_moderating(&mut transaction, actor, ModerationAction::OrganizationChanged, &before.value);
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
    Segments((id, user_id)): Segments<(Uuid, UserId)>,
) -> ApiResult<StatusCode> {
    retry_on_conflict(|| async {
        let stored = access::organization(&app, id, &actor, OrganizationAction::RemoveMember(&user_id)).await?;
        let mut transaction = Transaction::default();
        if stored.value.has_member(&user_id) {
            organizations::remove_member(&mut transaction, &stored, &user_id);
            record_if_moderating(&mut transaction, &actor, ModerationAction::OrganizationChanged, &stored.value);
        }
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
