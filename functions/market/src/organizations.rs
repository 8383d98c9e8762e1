//! Creating, reading, changing and deleting organizations.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use futures::future::try_join_all;
use jiff::Timestamp;
use nearby_domain::input::Input;
use nearby_domain::organization::{ExternalIdMigration, Organization, Site};
use nearby_domain::policy::{self, OrganizationAction};
use nearby_domain::{Actor, Code, OrganizationId, Owner, Problem, UserId};
use nearby_http::{ApiResult, App, BASE_PATH, JsonBody, PageQuery, Segments, User, Viewer};
use nearby_market_core::limits::ORGANIZATIONS_OF_A_USER;
use nearby_market_core::moderation::log::{ModerationAction, ModerationEntry};
use nearby_market_core::organizations::{self, Details, NewOrganization, OrganizationInput, accept_by_acting};
use nearby_market_core::sellers;
use nearby_store::{Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access;

#[derive(Serialize, ToSchema)]
pub struct OrganizationProfile {
    id: OrganizationId,
    name: String,
    /// Others than members see only each site's id and name, since its listings may have approximate locations.
    sites: Vec<Site>,
    /// For members and admins.
    #[serde(skip_serializing_if = "Option::is_none")]
    owner_id: Option<UserId>,
    /// User ids, the owner's among them. For members and admins.
    #[serde(skip_serializing_if = "Option::is_none")]
    members: Option<Vec<UserId>>,
    /// Those of `members` who have not accepted yet. For members and admins.
    #[serde(skip_serializing_if = "Option::is_none")]
    invited: Option<Vec<UserId>>,
    /// The average of the reviews of all its listings.
    #[serde(skip_serializing_if = "Option::is_none")]
    rating: Option<f64>,
    review_count: u64,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
pub struct OrganizationPage {
    results: Vec<OrganizationProfile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<String>,
}

pub async fn profile(app: &App, organization: Organization, viewer: Option<&Actor>) -> ApiResult<OrganizationProfile> {
    let is_inside = viewer
        .is_some_and(|viewer| policy::check_organization(viewer, OrganizationAction::SeeInside, &organization).is_ok());
    let Organization { id, name, owner_id, members, invited, sites, created_at, .. } = organization;
    let tally = sellers::tally(app.store(), &Owner::Organization(id.clone())).await?;
    let shown = |site| if is_inside { site } else { Site { address: None, location: None, ..site } };
    Ok(OrganizationProfile {
        id,
        name,
        sites: sites.into_iter().map(shown).collect(),
        owner_id: is_inside.then_some(owner_id),
        members: is_inside.then_some(members),
        invited: is_inside.then_some(invited),
        rating: tally.average(),
        review_count: tally.count,
        created_at,
    })
}

/// Puts the act on the moderation record if only being an admin allowed it.
pub fn record_if_moderating(
    transaction: &mut Transaction,
    actor: &Actor,
    action: ModerationAction,
    organization: &Organization,
) {
    if policy::is_moderating(actor, &Owner::Organization(organization.id.clone()), Some(organization)) {
        ModerationEntry::of_organization(actor, action, organization).record(transaction);
    }
}

pub async fn require_room_to_join(app: &App, user_id: &UserId) -> ApiResult<()> {
    if organizations::has_room_to_join(app.store(), user_id).await? {
        return Ok(());
    }
    let message = format!("A user may belong to at most {ORGANIZATIONS_OF_A_USER} organizations.");
    Err(Problem::new(Code::Conflict, message).into())
}

/// Found an organization
#[utoipa::path(post, path = "/organizations", tag = "organizations", security(("bearer" = [])), request_body = NewOrganization,
    responses((status = 201, description = "The organization, with you as its owner.", body = OrganizationProfile)),
)]
pub async fn create_organization(State(app): State<App>, User(actor): User, JsonBody(body): JsonBody) -> ApiResult {
    let NewOrganization { name, sites } = NewOrganization::read(body)?;
    let organization = Organization {
        id: Uuid::now_v7().to_string().into(),
        name,
        owner_id: actor.id.clone(),
        members: vec![actor.id.clone()],
        invited: Vec::new(),
        sites: sites.into_iter().map(Site::from).collect(),
        created_at: nearby_domain::now(),
        external_ids: ExternalIdMigration::Done,
    };
    require_room_to_join(&app, &actor.id).await?;
    let mut transaction = Transaction::default();
    organizations::save(&mut transaction, &organization, None);
    app.outbox.commit(transaction).await?;
    let location = [(header::LOCATION, format!("{BASE_PATH}/organizations/{}", organization.id))];
    Ok((StatusCode::CREATED, location, Json(profile(&app, organization, Some(&actor)).await?)).into_response())
}

/// An organization, with its overall rating
#[utoipa::path(get, path = "/organizations/{id}", tag = "organizations", params(("id" = String, Path)),
    responses((status = 200, description = "The organization.", body = OrganizationProfile)),
)]
pub async fn get_organization(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    Segments(id): Segments<Uuid>,
) -> ApiResult<Json<OrganizationProfile>> {
    profile(&app, access::any_organization(&app, id).await?.value, viewer.as_ref()).await.map(Json)
}

/// Rename an organization or replace its sites
///
/// Any member may. Its listings follow shortly: those at a site that has moved move with it.
#[utoipa::path(patch, path = "/organizations/{id}", tag = "organizations", security(("bearer" = [])),
    params(("id" = String, Path)), request_body = OrganizationInput,
    responses((status = 200, description = "The organization.", body = OrganizationProfile)),
)]
pub async fn patch_organization(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<Uuid>,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<OrganizationProfile>> {
    let details = Details::read(body)?;
    let organization = retry_on_conflict(|| try_patch(&app, &actor, id, details.clone())).await?;
    accept_by_acting(&app.outbox, &actor, Some(&organization)).await;
    profile(&app, organization, Some(&actor)).await.map(Json)
}

async fn try_patch(app: &App, actor: &Actor, id: Uuid, details: Details) -> ApiResult<Organization> {
    let before = access::organization(app, id, actor, OrganizationAction::Change).await?;
    let mut organization = before.value.clone();
    organization.name = details.name.unwrap_or(organization.name);
    organization.sites = details.sites.unwrap_or(organization.sites);
    let mut transaction = Transaction::default();
    organizations::save(&mut transaction, &organization, Some(&before));
    record_if_moderating(&mut transaction, actor, ModerationAction::OrganizationChanged, &before.value);
    app.outbox.commit(transaction).await?;
    Ok(organization)
}

/// Delete an organization and all its listings
#[utoipa::path(delete, path = "/organizations/{id}", tag = "organizations", security(("bearer" = [])),
    params(("id" = String, Path)), responses((status = 204, description = "It is gone; its listings follow shortly.")),
)]
pub async fn delete_organization(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<Uuid>,
) -> ApiResult<StatusCode> {
    retry_on_conflict(|| async {
        let stored = access::organization(&app, id, &actor, OrganizationAction::Delete).await?;
        let mut transaction = Transaction::default();
        organizations::delete(&mut transaction, &stored);
        record_if_moderating(&mut transaction, &actor, ModerationAction::OrganizationDeleted, &stored.value);
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

/// The organizations that you belong to
///
/// Those that have only invited you are under `/me/invitations`.
#[utoipa::path(get, path = "/me/organizations", tag = "organizations", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "Oldest first.", body = OrganizationPage)),
)]
pub async fn my_organizations(
    State(app): State<App>,
    User(actor): User,
    query: PageQuery,
) -> ApiResult<Json<OrganizationPage>> {
    let page = organizations::page(app.store(), &actor.id, query.cursor.as_deref(), query.limit).await?;
    let profiles = Vec::from_iter(page.records.into_iter().map(|stored| profile(&app, stored.value, Some(&actor))));
    Ok(Json(OrganizationPage { results: try_join_all(profiles).await?, next_cursor: page.next }))
}
