//! Seeing, accepting and declining invitations to organizations.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::organization::Organization;
use nearby_domain::{Actor, OrganizationId, Problem};
use nearby_http::{ApiResult, App, PageQuery, Segments, User};
use nearby_market_core::organizations;
use nearby_store::{Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access;
use crate::organizations::{OrganizationProfile, profile, require_room_to_join};

page_of!(InvitationPage, Invitation);

#[derive(Serialize, ToSchema)]
pub struct Invitation {
    organization_id: OrganizationId,
    organization_name: String,
}

/// The organizations that have invited you
///
/// You have a member's rights in them already. Using those to write anything accepts the invitation.
#[utoipa::path(get, path = "/me/invitations", tag = "organizations", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "The oldest organization first.", body = InvitationPage)),
)]
pub async fn my_invitations(
    State(app): State<App>,
    User(actor): User,
    query: PageQuery,
) -> ApiResult<Json<InvitationPage>> {
    let page = organizations::invitations_page(app.store(), &actor.id, query.cursor.as_deref(), query.limit).await?;
    Ok(InvitationPage::of(page, |found| Invitation { organization_id: found.id, organization_name: found.name }))
}

/// Accept an invitation
///
/// The organization's bookings and notifications then reach you, and you can no longer book or review its listings.
#[utoipa::path(post, path = "/me/invitations/{organization_id}/accept", tag = "organizations", security(("bearer" = [])),
    params(("organization_id" = String, Path)),
    responses((status = 200, description = "The organization.", body = OrganizationProfile)),
)]
pub async fn accept_invitation(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<Uuid>,
) -> ApiResult<Json<OrganizationProfile>> {
    let organization = retry_on_conflict(|| try_accept(&app, &actor, id)).await?;
    profile(&app, organization, Some(&actor)).await.map(Json)
}

async fn try_accept(app: &App, actor: &Actor, id: Uuid) -> ApiResult<Organization> {
    let stored = access::any_organization(app, id).await?;
    if !stored.value.has_member(&actor.id) {
        return Err(Problem::not_found("invitation").into());
    }
    if !stored.value.has_invited(&actor.id) {
        return Ok(stored.value);
    }
    require_room_to_join(app, &actor.id).await?;
    let mut transaction = Transaction::default();
    let organization = organizations::accept(&mut transaction, &stored, &actor.id);
    app.outbox.commit(transaction).await?;
    Ok(organization)
}

/// Decline an invitation
#[utoipa::path(delete, path = "/me/invitations/{organization_id}", tag = "organizations", security(("bearer" = [])),
    params(("organization_id" = String, Path)),
    responses((status = 204, description = "It is gone, and so are your rights in the organization.")),
)]
pub async fn decline_invitation(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<Uuid>,
) -> ApiResult<StatusCode> {
    retry_on_conflict(|| async {
        let stored = access::any_organization(&app, id).await?;
        if !stored.value.has_invited(&actor.id) {
            return Err(Problem::not_found("invitation").into());
        }
        let mut transaction = Transaction::default();
        organizations::remove_member(&mut transaction, &stored, &actor.id);
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
