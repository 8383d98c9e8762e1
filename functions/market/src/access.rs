//! Loads what a route names, and asks the policy whether the caller may have it.

use nearby_domain::organization::Organization;
use nearby_domain::policy::{self, ListingAction, OrganizationAction};
use nearby_domain::{Actor, Listing, Problem, UserId};
use nearby_http::{ApiResult, App, ListingPath};
use nearby_market_core::limits::USER_ID_BYTES;
use nearby_store::Stored;
use uuid::Uuid;

pub async fn listing(
    app: &App,
    path: ListingPath,
    viewer: Option<&Actor>,
    action: ListingAction,
) -> ApiResult<Stored<Listing>> {
    let stored = path.load(app.store()).await?;
    // What anyone may do needs no look at the organization.
    if policy::check_listing(None, action, &stored.value, None).is_err() {
        let organization = app.store().organization_of(&stored.value).await?.map(|found| found.value);
        policy::check_listing(viewer, action, &stored.value, organization.as_ref())?;
    }
    Ok(stored)
}

/// For what anyone may see of it.
pub async fn any_organization(app: &App, id: Uuid) -> ApiResult<Stored<Organization>> {
    Ok(app.store().organization(&id.to_string()).await?.ok_or_else(|| Problem::not_found("organization"))?)
}

pub async fn organization(
    app: &App,
    id: Uuid,
    actor: &Actor,
    action: OrganizationAction<'_>,
) -> ApiResult<Stored<Organization>> {
    let stored = any_organization(app, id).await?;
    policy::check_organization(actor, action, &stored.value)?;
    Ok(stored)
}

/// For a user that a path names. There is no register of users, so any id that a token could have is taken.
pub fn check_user_id(user_id: &UserId) -> Result<(), Problem> {
    if !(1..=USER_ID_BYTES).contains(&user_id.len()) {
        return Err(Problem::invalid("user", format!("must have at most {USER_ID_BYTES} bytes")));
    }
    Ok(())
}
