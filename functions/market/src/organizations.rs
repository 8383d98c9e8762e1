//! Creating, reading, changing and deleting organizations.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use futures::future::try_join_all;
use jiff::Timestamp;
use nearby_domain::organization::{Organization, Site};
use nearby_domain::{Actor, Code, Point, Problem};
use nearby_http::{ApiResult, App, BASE_PATH, JsonBody, PageQuery, Segments, User, Viewer};
use nearby_market_core::limits::ORGANIZATIONS_OF_A_USER;
use nearby_market_core::organizations::{self, Details};
use nearby_market_core::sellers::Seller;
use nearby_store::{Stored, Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Serialize, ToSchema)]
pub struct OrganizationInput {
    /// Required when creating.
    name: Option<String>,
    /// Replaces all sites. Send a site's `id` back to keep its listings with it.
    #[schema(max_items = 100)]
    sites: Option<Vec<SiteInput>>,
}

#[derive(Serialize, ToSchema)]
pub struct SiteInput {
    /// Made up if left out.
    id: Option<String>,
    name: Option<String>,
    address: Option<String>,
    location: Option<Point>,
}

#[derive(Serialize, ToSchema)]
pub struct OrganizationProfile {
    id: String,
    name: String,
    /// Others than members see only each site's id and name, since its listings may have approximate locations.
    sites: Vec<Site>,
    /// For members and admins.
    #[serde(skip_serializing_if = "Option::is_none")]
    owner_id: Option<String>,
    /// User ids, the owner's among them. For members and admins.
    #[serde(skip_serializing_if = "Option::is_none")]
    members: Option<Vec<String>>,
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
    let is_inside = viewer.is_some_and(|viewer| viewer.is_admin || organization.has_member(&viewer.id));
    let Organization { id, name, owner_id, members, sites, created_at } = organization;
    let tally = Seller::Organization(id.clone()).tally(app.store()).await?;
    let shown = |site| if is_inside { site } else { Site { address: None, location: None, ..site } };
    Ok(OrganizationProfile {
        id,
        name,
        sites: sites.into_iter().map(shown).collect(),
        owner_id: is_inside.then_some(owner_id),
        members: is_inside.then_some(members),
        rating: tally.average(),
        review_count: tally.count,
        created_at,
    })
}

pub async fn load(app: &App, id: Uuid) -> ApiResult<Stored<Organization>> {
    Ok(app.store().organization(&id.to_string()).await?.ok_or_else(|| Problem::not_found("organization"))?)
}

pub fn require_owner(organization: &Organization, actor: &Actor) -> Result<(), Problem> {
    let may = actor.is_admin || organization.owner_id == actor.id;
    may.then_some(()).ok_or_else(|| Problem::forbidden("Only the organization's owner may do this."))
}

pub async fn require_room_to_join(app: &App, user_id: &str) -> ApiResult<()> {
    if organizations::joined_by(app.store(), user_id).await?.len() >= ORGANIZATIONS_OF_A_USER {
        let message = format!("A user may belong to at most {ORGANIZATIONS_OF_A_USER} organizations.");
        return Err(Problem::new(Code::Conflict, message).into());
    }
    Ok(())
}

/// Found an organization
#[utoipa::path(post, path = "/organizations", tag = "organizations", security(("bearer" = [])), request_body = OrganizationInput,
    responses((status = 201, description = "The organization, with you as its owner.", body = OrganizationProfile)),
)]
pub async fn create_organization(State(app): State<App>, User(actor): User, JsonBody(body): JsonBody) -> ApiResult {
    let Details { name, sites } = Details::read(body)?;
    let organization = Organization {
        id: Uuid::now_v7().to_string(),
        name: name.ok_or_else(|| Problem::new(Code::MissingField, "`name` is required.").at("name"))?,
        owner_id: actor.id.clone(),
        members: vec![actor.id.clone()],
        sites: sites.unwrap_or_default(),
        created_at: nearby_domain::now(),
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
    profile(&app, load(&app, id).await?.value, viewer.as_ref()).await.map(Json)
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
    profile(&app, organization, Some(&actor)).await.map(Json)
}

async fn try_patch(app: &App, actor: &Actor, id: Uuid, details: Details) -> ApiResult<Organization> {
    let before = load(app, id).await?;
    if !actor.is_admin && !before.value.has_member(&actor.id) {
        return Err(Problem::forbidden("Only its members may change an organization.").into());
    }
    let (mut organization, mut transaction) = (before.value.clone(), Transaction::default());
    organization.name = details.name.unwrap_or(organization.name);
    organization.sites = details.sites.unwrap_or(organization.sites);
    organizations::save(&mut transaction, &organization, Some(&before));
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
        let (stored, mut transaction) = (load(&app, id).await?, Transaction::default());
        require_owner(&stored.value, &actor)?;
        organizations::delete(&mut transaction, &stored);
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

/// The organizations that you belong to
#[utoipa::path(get, path = "/me/organizations", tag = "organizations", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "Oldest first.", body = OrganizationPage)),
)]
pub async fn my_organizations(
    State(app): State<App>,
    User(actor): User,
    query: PageQuery,
) -> ApiResult<Json<OrganizationPage>> {
    // An organization with every site filled in takes 300 kB, and Lambda answers at most 6 MB.
    const MOST_IN_A_PAGE: usize = 20;
    let page =
        organizations::page(app.store(), &actor.id, query.cursor.as_deref(), query.limit.min(MOST_IN_A_PAGE)).await?;
    let profiles = Vec::from_iter(page.records.into_iter().map(|stored| profile(&app, stored.value, Some(&actor))));
    Ok(Json(OrganizationPage { results: try_join_all(profiles).await?, next_cursor: page.next }))
}
