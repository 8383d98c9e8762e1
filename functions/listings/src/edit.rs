//! Replacing, patching and deleting a listing.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use nearby_domain::draft::{Draft, ListingInput};
use nearby_domain::listing::HoldReason;
use nearby_domain::organization::ExternalIdMigration;
use nearby_domain::policy::{self, ListingAction};
use nearby_domain::{Actor, Code, Listing, Problem};
use nearby_http::respond::{listing_tag, names_tag, version_tag};
use nearby_http::{ApiResult, App, JsonBody, ListingPath, User};
use nearby_market_core::moderation::log::{ModerationAction, ModerationEntry};
use nearby_market_core::moderation::suspensions::{self, SuspendedTexts};
use nearby_market_core::moderation::{decisions, reports};
use nearby_market_core::organizations::accept_by_acting;
use nearby_store::listings::{Organizations, Pointer, pointer_keys};
use nearby_store::{StoreError, Stored, Transaction, retry_on_conflict};

use crate::placement::{claims_external_id, external_id_taken, place, wait_for_external_ids};
use crate::town::with_town;

struct Edit {
    app: App,
    actor: Actor,
    path: ListingPath,
    headers: HeaderMap,
}

/// Replace a listing
///
/// A body fetched with GET can be sent back: the fields that the server sets are ignored.
#[utoipa::path(put, path = "/listings/{type}/{id}", tag = "listings", security(("bearer" = [])), request_body = ListingInput,
    params(ListingPath, ("If-Match" = Option<String>, Header, description = "An `ETag`; a stale one gets 412.")),
    responses((status = 200, description = "The listing.", body = Listing)),
)]
pub async fn replace_listing(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    headers: HeaderMap,
    JsonBody(body): JsonBody,
) -> ApiResult {
    Edit { app, actor, path, headers }.rewrite(|listing| Draft::read(listing.kind, body.clone())).await
}

/// Change some fields of a listing
///
/// The body is a JSON merge patch: `null` clears a field. Admins set `verified`, `featured` and `status: suspended` so.
#[utoipa::path(patch, path = "/listings/{type}/{id}", tag = "listings", security(("bearer" = [])),
    request_body = std::collections::HashMap<String, serde_json::Value>,
    params(ListingPath, ("If-Match" = Option<String>, Header, description = "An `ETag`; a stale one gets 412.")),
    responses((status = 200, description = "The listing.", body = Listing)),
)]
pub async fn patch_listing(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    headers: HeaderMap,
    JsonBody(patch): JsonBody,
) -> ApiResult {
    // The merged body always has a status, but an admin decides on a suspension only by naming one.
    let states_status = patch.get("status").is_some_and(|status| !status.is_null());
    let patched = |listing: &Listing| Ok(Draft { states_status, ..Draft::patched(listing, patch.clone())? });
    Edit { app, actor, path, headers }.rewrite(patched).await
}

/// Delete a listing
#[utoipa::path(delete, path = "/listings/{type}/{id}", tag = "listings", security(("bearer" = [])),
    params(ListingPath, ("If-Match" = Option<String>, Header, description = "An `ETag`; a stale one gets 412.")),
    responses((status = 204, description = "It is gone.")),
)]
pub async fn delete_listing(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    headers: HeaderMap,
) -> ApiResult<StatusCode> {
    let edit = Edit { app, actor, path, headers };
    retry_on_conflict(|| edit.try_delete()).await?;
    edit.app.forget_listings(&[path.id]);
    Ok(StatusCode::NO_CONTENT)
}

impl Edit {
    /// The listing and its organization, if the actor may change it and has seen this version.
    async fn load(&self) -> ApiResult<(Stored<Listing>, Organizations)> {
        let stored = self.path.load(self.app.store()).await?;
        let organizations = self.app.store().organizations_of(std::slice::from_ref(&stored)).await?;
        let listing = &stored.value;
        policy::check_listing(Some(&self.actor), ListingAction::Manage, listing, organizations.of(listing))?;
        let is_current =
            |seen| [listing_tag(listing), version_tag(listing.version)].iter().any(|tag| names_tag(seen, tag));
        if !self.headers.get(header::IF_MATCH).is_none_or(is_current) {
            let message = format!("The listing has changed and is now at version {}. Fetch it again.", listing.version);
            return Err(Problem::new(Code::StaleVersion, message).into());
        }
        Ok((stored, organizations))
    }

    async fn try_delete(&self) -> ApiResult<()> {
        let (stored, organizations) = self.load().await?;
        let listing = &stored.value;
        let organization = organizations.of(listing);
        let mut transaction = Transaction::default();
        transaction.delete_listing(&stored);
        reports::add_missing_copies(self.app.store(), &mut transaction, listing).await?;
        if policy::is_moderating(&self.actor, &listing.owner(), organization) {
            ModerationEntry::of_listing(&self.actor, ModerationAction::ListingDeleted, listing)
                .record(&mut transaction);
        }
        self.app.outbox.commit(transaction).await?;
        accept_by_acting(&self.app.outbox, &self.actor, organization).await;
        Ok(())
    }

    async fn rewrite(&self, draft: impl Fn(&Listing) -> Result<Draft, Problem>) -> ApiResult {
        let listing = retry_on_conflict(|| self.try_rewrite(&draft)).await?;
        self.app.forget_listings(&[listing.id]);
        Ok(([(header::ETAG, listing_tag(&listing))], Json(with_town(listing))).into_response())
    }

    async fn try_rewrite(&self, draft: &impl Fn(&Listing) -> Result<Draft, Problem>) -> ApiResult<Listing> {
        let store = self.app.store();
        let (loaded, categories) = futures::join!(self.load(), store.categories());
        let (stored, mut organizations) = loaded?;
        let before = &stored.value;
        let mut listing = before.clone();
        listing.rewrite(draft(before)?, &self.actor);
        categories?.conform(&mut listing.content, Some(&before.content))?;
        if listing.owner() != before.owner() {
            let both = [before.content.organization_id.as_deref(), listing.content.organization_id.as_deref()];
            let ids = Vec::from_iter(both.into_iter().flatten());
            organizations = store.organizations(&ids).await?;
        }
        if let Some(organization) = organizations.of(&listing) {
            listing.leave_site(&before.content, organization);
        }
        let mut transaction = Transaction::default();
        place(&mut listing, Some(before), &organizations, &self.actor, &mut transaction)?;
        self.check_external_id(&listing, before, &organizations).await?;

        if suspensions::publishes_text(&listing, Some(before)) {
            let suspended = SuspendedTexts::among(store, &self.actor, &[&listing.content]).await?;
            suspended.hold_repost(&mut transaction, &mut listing, Some(before));
        }
        if before.held_for == Some(HoldReason::Repost) && listing.held_for.is_none() {
            decisions::resolve_repost(store, &mut transaction, &self.actor, &listing).await?;
        }
        suspensions::record_change(&mut transaction, &self.actor, before, &listing, organizations.of(before));
        listing.touch(nearby_domain::now());
        transaction.save_listing(&listing, Some(&stored));
        self.app.outbox.commit(transaction).await?;
        for organization in Vec::from_iter(organizations.iter()) {
            accept_by_acting(&self.app.outbox, &self.actor, Some(organization)).await;
        }
        Ok(listing)
    }

    /// The transaction would refuse a taken external id too, but could not say which listing has it.
    async fn check_external_id(
        &self,
        listing: &Listing,
        before: &Listing,
        organizations: &Organizations,
    ) -> ApiResult<()> {
        if listing.content.external_id.is_none() || !claims_external_id(listing, Some(before)) {
            return Ok(());
        }
        if let Some(organization) = organizations.of(listing)
            && organization.external_ids != ExternalIdMigration::Done
        {
            wait_for_external_ids(&self.app, organization).await?;
            return Err(StoreError::Conflict.into());
        }
        let pointers = self.app.store().get_many::<Pointer>(pointer_keys(listing)).await?;
        match pointers.values().find(|pointer| pointer.value.id != listing.id) {
            Some(other) => Err(external_id_taken(other.value.id).into()),
            None => Ok(()),
        }
    }
}
