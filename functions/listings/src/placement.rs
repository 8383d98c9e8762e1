//! Puts a listing that is being written under its owner: the same rules for a create, an edit and a batch.

use nearby_domain::listing::ExternalIdScope;
use nearby_domain::organization::Organization;
use nearby_domain::policy::{self, ListingAction, OrganizationAction};
use nearby_domain::{Actor, Code, Listing, ListingId, Problem};
use nearby_http::{ApiError, ApiResult, App};
use nearby_market_core::organizations::migrate_external_ids;
use nearby_store::listings::Organizations;
use nearby_store::{Record, Transaction};

/// `organizations` has the one that the listing names and the one that it was under `before`.
pub fn place(
    listing: &mut Listing,
    before: Option<&Listing>,
    organizations: &Organizations,
    actor: &Actor,
    transaction: &mut Transaction,
) -> Result<(), Problem> {
    let organization = organizations.stored_of(listing);
    if listing.content.organization_id.is_some() {
        let found = organization.ok_or_else(|| Problem::invalid("organization_id", "must name an organization"))?;
        policy::check_organization(actor, OrganizationAction::ListUnder, &found.value)?;
        // A rename or deletion that came between would miss this listing.
        transaction.require(found.value.key(), Some(found.revision));
    }
    if let Some(before) = before.filter(|before| before.owner() != listing.owner()) {
        policy::check_listing(Some(actor), ListingAction::Move, before, organizations.of(before))?;
        if before.content.organization_id.is_some() {
            let left = organizations.of(before).ok_or_else(|| Problem::not_found("listing"))?;
            hand_to_owner(listing, left, actor);
        }
    }
    if claims_external_id(listing, before) {
        let is_shared = listing.content.organization_id.is_some() && listing.content.external_id.is_some();
        listing.external_id_scope = if is_shared { ExternalIdScope::Organization } else { ExternalIdScope::Author };
    }
    listing.place_under(organization.map(|organization| &organization.value))
}

/// A listing that leaves an organization goes with that organization's owner, not back to whoever wrote it.
fn hand_to_owner(listing: &mut Listing, left: &Organization, actor: &Actor) {
    if listing.user_id != left.owner_id {
        let name = actor.name.clone().filter(|_| actor.id == left.owner_id);
        listing.set_author(left.owner_id.clone(), name);
    }
}

/// Whether the write sets or changes the pair of owner and external id.
pub fn claims_external_id(listing: &Listing, before: Option<&Listing>) -> bool {
    before.is_none_or(|before| {
        before.owner() != listing.owner() || before.content.external_id != listing.content.external_id
    })
}

pub fn external_id_taken(by: ListingId) -> Problem {
    Problem::new(Code::Conflict, format!("The listing {by} already has this `external_id`.")).at("external_id")
}

/// Records that were read before this returns are out of date.
pub async fn wait_for_external_ids(app: &App, organization: &Organization) -> ApiResult<()> {
    if migrate_external_ids(&app.outbox, &organization.id).await? {
        return Ok(());
    }
    Err(ApiError::unavailable("The organization's external ids are being moved to it, once. Try again shortly."))
}
