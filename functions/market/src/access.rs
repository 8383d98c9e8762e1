//! Who may know of a listing, and who may deal with it as a customer.

use nearby_domain::{Actor, Listing, Problem};
use nearby_http::{ApiResult, App, ListingPath};
use nearby_market_core::sellers::Seller;
use nearby_store::Stored;

pub async fn is_manager(app: &App, listing: &Listing, actor: &Actor) -> ApiResult<bool> {
    let organization = app.store().organization_of(listing).await?;
    Ok(listing.is_managed_by(actor, organization.as_ref().map(|stored| &stored.value)))
}

/// The listing, if it is public or the viewer manages it.
pub async fn visible(app: &App, path: ListingPath, viewer: Option<&Actor>) -> ApiResult<Stored<Listing>> {
    let stored = path.load(app.store()).await?;
    match viewer {
        _ if stored.value.is_public(nearby_domain::now()) => Ok(stored),
        Some(viewer) if is_manager(app, &stored.value, viewer).await? => Ok(stored),
        _ => Err(Problem::not_found("listing").into()),
    }
}

/// The listing, if it is public and someone else's. `verb` is what the actor is about to do to it.
pub async fn as_customer(app: &App, path: ListingPath, actor: &Actor, verb: &str) -> ApiResult<Stored<Listing>> {
    let stored = visible(app, path, Some(actor)).await?;
    let listing = &stored.value;
    if listing.user_id == actor.id || Seller::of(listing).people(app.store()).await?.contains(&actor.id) {
        return Err(Problem::forbidden(format!("You cannot {verb} your own listing, or your organization's.")).into());
    }
    // An admin sees hidden listings, but as a customer is like anyone else.
    if listing.is_public(nearby_domain::now()) { Ok(stored) } else { Err(Problem::not_found("listing").into()) }
}
