//! A user's favourite listings.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use nearby_domain::policy::{self, ListingAction};
use nearby_domain::{Actor, ListingId, Problem};
use nearby_http::{ApiError, ApiResult, App, PageQuery, Segments, User};
use nearby_index::Card;
use nearby_market_core::favourites::Favourites;
use nearby_store::{Page, StoreError, Stored, Transaction};
use serde::Serialize;
use utoipa::ToSchema;

use crate::record_lock::retry_with_lock;

page_of!(FavouritePage, Card);

#[derive(Serialize, ToSchema)]
pub struct FavouriteIds {
    ids: Vec<ListingId>,
}

/// Your favourites
///
/// Each is shown as in a search. Those that are sold, hidden or deleted are left out.
#[utoipa::path(get, path = "/me/favourites", tag = "favourites", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "The one that you added last first.", body = FavouritePage)),
)]
pub async fn my_favourites(
    State(app): State<App>,
    User(actor): User,
    query: PageQuery,
) -> ApiResult<Json<FavouritePage>> {
    let store = app.store();
    let from = query.cursor.as_deref().map_or(Ok(u64::MAX), str::parse).map_err(|_| StoreError::BadCursor)?;
    let mut favourites = Favourites::of(store, &actor.id).await?.listings;
    favourites.retain(|favourite| favourite.number <= from);
    let next = favourites.get(query.limit).map(|favourite| favourite.number.to_string());
    let ids = Vec::from_iter(favourites.iter().take(query.limit).map(|favourite| favourite.id));
    let mut records = store.listings(&ids).await?;
    let organizations = store.organizations_of(&records).await?;
    records.retain(|Stored { value: listing, .. }| {
        policy::check_listing(Some(&actor), ListingAction::See, listing, organizations.of(listing)).is_ok()
    });
    Ok(FavouritePage::of(Page { records, next }, |listing| Card::of(&listing).shortened()))
}

/// The ids of all your favourites
///
/// For marking search results. It costs one read, and so may name listings that are gone.
#[utoipa::path(get, path = "/me/favourites/ids", tag = "favourites", security(("bearer" = [])),
    responses((status = 200, description = "The one that you added last first.", body = FavouriteIds)),
)]
pub async fn my_favourite_ids(State(app): State<App>, User(actor): User) -> ApiResult<Json<FavouriteIds>> {
    let favourites = Favourites::of(app.store(), &actor.id).await?;
    Ok(Json(FavouriteIds { ids: favourites.listings.iter().map(|favourite| favourite.id).collect() }))
}

/// Add a favourite
///
/// You are notified when its price drops.
#[utoipa::path(put, path = "/me/favourites/{listing_id}", tag = "favourites", security(("bearer" = [])),
    params(("listing_id" = String, Path)), responses((status = 204, description = "It is a favourite.")),
)]
pub async fn add_favourite(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<ListingId>,
) -> ApiResult<StatusCode> {
    retry_with_lock(&actor.id, || try_add(&app, &actor, id)).await?;
    Ok(StatusCode::NO_CONTENT)
}

async fn try_add(app: &App, actor: &Actor, id: ListingId) -> ApiResult<()> {
    let store = app.store();
    let listing = store.listing(id).await?.ok_or_else(|| Problem::not_found("listing"))?;
    let organization = store.organization_of(&listing.value).await?.map(|stored| stored.value);
    policy::check_listing(Some(actor), ListingAction::See, &listing.value, organization.as_ref())?;
    let mut transaction = Transaction::default();
    Favourites::of(store, &actor.id).await?.add(store, &mut transaction, &listing).await??;
    Ok(app.outbox.commit(transaction).await?)
}

/// Remove a favourite
#[utoipa::path(delete, path = "/me/favourites/{listing_id}", tag = "favourites", security(("bearer" = [])),
    params(("listing_id" = String, Path)), responses((status = 204, description = "It is no favourite.")),
)]
pub async fn remove_favourite(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<ListingId>,
) -> ApiResult<StatusCode> {
    retry_with_lock(&actor.id, || async {
        let mut transaction = Transaction::default();
        Favourites::of(app.store(), &actor.id).await?.remove(&mut transaction, id);
        app.outbox.commit(transaction).await.map_err(ApiError::from)
    })
    .await?;
    Ok(StatusCode::NO_CONTENT)
}
