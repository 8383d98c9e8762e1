//! Replacing, patching and deleting a listing.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use nearby_domain::draft::Draft;
use nearby_domain::{Actor, Code, Content, Listing, Problem};
use nearby_http::respond::{listing_tag, names_tag, version_tag};
use nearby_http::{ApiResult, App, JsonBody, ListingPath, User};
use nearby_store::listings::{Pointer, owner_key};
use nearby_store::{Stored, Transaction, retry_on_conflict};

use crate::intake::{external_id_taken, place};

struct Edit {
    app: App,
    actor: Actor,
    path: ListingPath,
    headers: HeaderMap,
}

/// Replace a listing
///
/// A body fetched with GET can be sent back: the fields that the server sets are ignored.
#[utoipa::path(put, path = "/listings/{type}/{id}", tag = "listings", security(("bearer" = [])), request_body = Content,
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
    Edit { app, actor, path, headers }.rewrite(|listing| Draft::patched(listing, patch.clone())).await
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
    /// The listing, if the actor may change it and has seen this version.
    async fn load(&self) -> ApiResult<Stored<Listing>> {
        let stored = self.path.load(self.app.store()).await?;
        let (listing, organization) = (&stored.value, self.app.store().organization_of(&stored.value).await?);
        if !listing.is_managed_by(&self.actor, organization.as_ref().map(|organization| &organization.value)) {
            return Err(match listing.is_public(nearby_domain::now()) {
                true => Problem::forbidden("This listing is not yours."),
                false => Problem::not_found("listing"),
            }
            .into());
        }
        let is_current =
            |seen| [listing_tag(listing), version_tag(listing.version)].iter().any(|tag| names_tag(seen, tag));
        if !self.headers.get(header::IF_MATCH).is_none_or(is_current) {
            let message = format!("The listing has changed and is now at version {}. Fetch it again.", listing.version);
            return Err(Problem::new(Code::StaleVersion, message).into());
        }
        Ok(stored)
    }

    async fn try_delete(&self) -> ApiResult<()> {
        let mut transaction = Transaction::default();
        transaction.delete_listing(&self.load().await?);
        Ok(self.app.outbox.commit(transaction).await?)
    }

    async fn rewrite(&self, draft: impl Fn(&Listing) -> Result<Draft, Problem>) -> ApiResult {
        let listing = retry_on_conflict(|| self.try_rewrite(&draft)).await?;
        self.app.forget_listings(&[listing.id]);
        Ok(([(header::ETAG, listing_tag(&listing))], Json(listing)).into_response())
    }

    async fn try_rewrite(&self, draft: &impl Fn(&Listing) -> Result<Draft, Problem>) -> ApiResult<Listing> {
        let (store, before) = (self.app.store(), self.load().await?);
        let (mut listing, mut transaction) = (before.value.clone(), Transaction::default());
        listing.rewrite(draft(&before.value)?, &self.actor);
        let organization = store.organization_of(&listing).await?;
        if let Some(organization) = &organization {
            listing.leave_site(&before.value.content, &organization.value);
        }
        place(&mut listing, organization.as_ref(), &self.actor, &mut transaction)?;
        if listing.content.external_id != before.value.content.external_id
            && let Some(other) =
                store.get::<Pointer>(&owner_key(&listing)).await?.filter(|other| other.value.id != listing.id)
        {
            return Err(external_id_taken(other.value.id).into());
        }
        listing.touch(nearby_domain::now());
        transaction.save_listing(&listing, Some(&before));
        self.app.outbox.commit(transaction).await?;
        Ok(listing)
    }
}
