//! Reading listings: by id, through the cache for those who are not signed in, and in lists.

use std::collections::HashMap;

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use nearby_cache::{Cache, CacheKey, Source};
use nearby_domain::policy::{self, OrganizationAction};
use nearby_domain::{Actor, Listing, ListingId, Problem, limits};
use nearby_http::respond::{content_tag, listing_tag, public_read, to_json};
use nearby_http::{Admin, ApiResult, App, ListingPath, PageQuery, Query, Segments, User, Viewer};
use nearby_index::Answer;
use nearby_index::Interest;
use nearby_store::listings::{Organizations, owned_by, owner_key, under_organization};
use nearby_store::{Page, Range, Store, Stored};
use serde::Serialize;
use utoipa::ToSchema;

use crate::town::with_town;

/// A page of long listings ends early, to stay within what Lambda can answer.
const PAGE_BYTES: usize = 2_000_000;

#[derive(Serialize, ToSchema)]
pub struct ListingsByIds {
    /// In the order asked.
    listings: Vec<Listing>,
    /// The ids of listings that do not exist or are not yours to see.
    missing: Vec<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ListingPage {
    results: Vec<Listing>,
    /// A page may be short and still have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<String>,
}

/// A listing
#[utoipa::path(get, path = "/listings/{type}/{id}", tag = "listings", params(ListingPath), responses(
    (status = 200, description = "The listing, with its `ETag`.", body = Listing),
    (status = 304, description = "As `If-None-Match` has it."),
))]
pub async fn get_listing(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    path: ListingPath,
    headers: HeaderMap,
) -> ApiResult {
    let (mut found, source) = visible(&app, viewer.as_ref(), &[path.id]).await?;
    let listing = found
        .remove(&path.id)
        .filter(|listing| listing.kind == path.kind)
        .ok_or_else(|| Problem::not_found("listing"))?;
    Ok(public_read(&headers, to_json(&listing), &listing_tag(&listing), source))
}

/// Up to 100 listings by id
#[utoipa::path(get, path = "/listings", tag = "listings", params(("ids" = String, Query, description = "Separated by commas.")), responses(
    (status = 200, description = "The listings, and the ids without one.", body = ListingsByIds),
    (status = 304, description = "As `If-None-Match` has it."),
))]
pub async fn get_listings(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    Query(mut params): Query,
    headers: HeaderMap,
) -> ApiResult {
    let asked = params.separated("ids");
    params.finish()?;
    if !(1..=limits::MULTI_GET_IDS).contains(&asked.len()) {
        return Err(Problem::invalid(
            "ids",
            format!("must have 1 to {} ids, separated by commas", limits::MULTI_GET_IDS),
        )
        .into());
    }
    let ids = std::collections::BTreeSet::from_iter(asked.iter().filter_map(|id| id.parse().ok()));
    let (found, source) = visible(&app, viewer.as_ref(), &Vec::from_iter(ids)).await?;
    let mut answer = ListingsByIds { listings: Vec::new(), missing: Vec::new() };
    for id in asked {
        match id.parse().ok().and_then(|id| found.get(&id)) {
            Some(listing) => answer.listings.push(listing.clone()),
            None => answer.missing.push(id),
        }
    }
    let body = to_json(&answer);
    Ok(public_read(&headers, body.clone(), &content_tag(&body), source))
}

/// The listings with these distinct ids, as the viewer may see them.
pub(crate) async fn visible(
    app: &App,
    viewer: Option<&Actor>,
    ids: &[ListingId],
) -> ApiResult<(HashMap<ListingId, Listing>, Source)> {
    let Some(cache) = app.cache.as_ref().filter(|_| viewer.is_none() && !ids.is_empty()) else {
        return Ok((from_table(app.store(), viewer, ids).await?, Source::Miss));
    };
    let key = |id: &ListingId| CacheKey::of(&("listing", id));
    let cached = cache.get_many(&Vec::from_iter(ids.iter().map(key))).await;
    let cached = cached.values().filter_map(|json| serde_json::from_slice::<Listing>(json).ok());
    let mut found: HashMap<_, _> = cached.map(|listing| (listing.id, listing)).collect();
    let others: Vec<ListingId> = ids.iter().copied().filter(|id| !found.contains_key(id)).collect();
    if others.is_empty() {
        return Ok((found, Source::Hit));
    }
    let as_of = Cache::clock();
    let loaded = from_table(app.store(), None, &others).await?;
    let answer = |listing: &Listing| Answer {
        value: to_json(listing),
        interest: Interest::Listing(listing.id),
        good_until: listing.content.expires_at,
    };
    cache.put(loaded.values().map(|listing| (key(&listing.id), answer(listing))).collect(), as_of);
    found.extend(loaded);
    Ok((found, Source::Miss))
}

async fn from_table(
    store: &Store,
    viewer: Option<&Actor>,
    ids: &[ListingId],
) -> ApiResult<HashMap<ListingId, Listing>> {
    let listings = store.listings(ids).await?;
    let organizations = match viewer {
        Some(_) => store.organizations_of(&listings).await?,
        None => Organizations::default(),
    };
    let shown = |Stored { value: listing, .. }: Stored<Listing>| {
        let organization = organizations.of(&listing);
        policy::view_of(viewer, listing, organization).map(with_town)
    };
    Ok(listings.into_iter().filter_map(shown).map(|listing| (listing.id, listing)).collect())
}

/// Your listings, in every status
///
/// Those that you wrote for an organization are among them for as long as you belong to it.
#[utoipa::path(get, path = "/me/listings", tag = "listings", security(("bearer" = [])), params(PageQuery), responses(
    (status = 200, description = "Those without an `external_id`, newest first, then the others.", body = ListingPage),
))]
pub async fn my_listings(State(app): State<App>, User(actor): User, query: PageQuery) -> ApiResult<Json<ListingPage>> {
    let range = owned_by(&actor.id);
    let mut page = app.store().listings_in(&range, query.cursor.as_deref(), query.limit).await?;
    let organizations = app.store().organizations_of(&page.records).await?;
    page.records.retain(|stored| policy::manages(&actor, &stored.value, organizations.of(&stored.value)));
    Ok(Json(within_bytes(page, &range, |listing| owner_key(listing).sort)))
}

/// An organization's listings in every status, for its members
#[utoipa::path(get, path = "/organizations/{id}/listings", tag = "organizations", security(("bearer" = [])),
    params(("id" = String, Path), PageQuery), responses((status = 200, description = "Newest first.", body = ListingPage)),
)]
pub async fn organization_listings(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<String>,
    query: PageQuery,
) -> ApiResult<Json<ListingPage>> {
    let organization = if id.len() > limits::LABEL_CHARS { None } else { app.store().organization(&id).await? };
    let organization = organization.ok_or_else(|| Problem::not_found("organization"))?;
    policy::check_organization(&actor, OrganizationAction::SeeListings, &organization.value)?;
    let range = under_organization(&id).descending();
    let mut page = app.store().listings_in(&range, query.cursor.as_deref(), query.limit).await?;
    // A listing may have moved away between reading its pointer and reading it.
    page.records.retain(|stored| stored.value.content.organization_id.as_ref() == Some(&organization.value.id));
    Ok(Json(within_bytes(page, &range, |listing| listing.id.to_string())))
}

fn within_bytes(page: Page<Listing>, range: &Range, sort_key: fn(&Listing) -> String) -> ListingPage {
    let mut answer = ListingPage { results: Vec::new(), next_cursor: page.next };
    let mut bytes = 0;
    for Stored { value: listing, .. } in page.records {
        if let Some(last) = answer.results.last().filter(|_| bytes > PAGE_BYTES) {
            answer.next_cursor = Some(range.cursor_after(&sort_key(last)));
            break;
        }
        bytes += to_json(&listing).len();
        answer.results.push(with_town(listing));
    }
    answer
}

/// Everyone's listings, in every status
#[utoipa::path(get, path = "/admin/listings", tag = "admin", security(("bearer" = [])), params(PageQuery), responses(
    (status = 200, description = "In no particular order.", body = ListingPage),
))]
pub async fn all_listings(State(app): State<App>, _: Admin, query: PageQuery) -> ApiResult<Json<ListingPage>> {
    let page = app.store().all_listings(query.cursor.as_deref(), query.limit).await?;
    Ok(Json(ListingPage {
        results: page.records.into_iter().map(|stored| with_town(stored.value)).collect(),
        next_cursor: page.next,
    }))
}
