//! The inbox.

use std::collections::HashMap;

use axum::Json;
use axum::extract::State;
use jiff::Timestamp;
use nearby_domain::ids::NotificationId;
use nearby_domain::input::Input;
use nearby_domain::input::rules::Uuids;
use nearby_domain::limits::PAGE_SIZE;
use nearby_domain::policy::{self, ListingAction};
use nearby_domain::{Actor, ListingId, ListingType};
use nearby_http::{ApiError, ApiResult, App, JsonBody, PageQuery, User};
use nearby_market_core::inbox::{self, NotificationEvent, NotificationRecord, ReadMarks};
use nearby_store::{Store, Stored, Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Serialize, ToSchema)]
pub struct Notification {
    id: NotificationId,
    #[serde(flatten)]
    event: NotificationEvent,
    listing_id: ListingId,
    listing_type: ListingType,
    /// Left out once the listing is hidden or deleted.
    #[serde(skip_serializing_if = "Option::is_none")]
    listing_title: Option<String>,
    read: bool,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
pub struct NotificationPage {
    results: Vec<Notification>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<String>,
    /// In the whole inbox, counted up to 100.
    unread: usize,
}

#[derive(Input)]
pub struct NotificationIds {
    /// Without it, all are marked.
    #[input(Uuids(PAGE_SIZE, "notifications' ids"))]
    ids: Option<Vec<Uuid>>,
}

#[derive(Serialize, ToSchema)]
pub struct UnreadCount {
    /// Counted up to 100.
    unread: usize,
}

/// Your notifications
///
/// Of matches, bookings, reviews and price drops. They are kept for 90 days.
#[utoipa::path(get, path = "/me/notifications", tag = "alerts", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "Newest first.", body = NotificationPage)),
)]
pub async fn my_notifications(
    State(app): State<App>,
    User(actor): User,
    query: PageQuery,
) -> ApiResult<Json<NotificationPage>> {
    let store = app.store();
    let range = inbox::of_user(&actor.id);
    let page = store.page::<NotificationRecord>(&range, query.cursor.as_deref(), query.limit).await?;
    let marks = ReadMarks::of(store, &actor.id).await?;
    let ids = Vec::from_iter(page.records.iter().map(|stored| stored.value.listing_id));
    let titles = visible_titles(store, &actor, &ids).await?;
    let show = |Stored { value: record, .. }: Stored<NotificationRecord>| Notification {
        id: record.id,
        event: record.news,
        listing_id: record.listing_id,
        listing_type: record.listing_type,
        listing_title: titles.get(&record.listing_id).cloned(),
        read: marks.has(record.id),
        created_at: record.created_at,
    };
    let results = page.records.into_iter().map(show).collect();
    Ok(Json(NotificationPage { results, next_cursor: page.next, unread: marks.unread(store, &actor.id).await? }))
}

async fn visible_titles(store: &Store, viewer: &Actor, ids: &[ListingId]) -> ApiResult<HashMap<ListingId, String>> {
    let mut listings = store.listings(ids).await?;
    let organizations = store.organizations_of(&listings).await?;
    listings.retain(|Stored { value: listing, .. }| {
        policy::check_listing(Some(viewer), ListingAction::See, listing, organizations.of(listing)).is_ok()
    });
    Ok(listings.into_iter().map(|listing| (listing.value.id, listing.value.content.title)).collect())
}

/// Mark notifications as read
#[utoipa::path(post, path = "/me/notifications/read", tag = "alerts", security(("bearer" = [])), request_body = NotificationIds,
    responses((status = 200, description = "How many are still unread.", body = UnreadCount)),
)]
pub async fn mark_notifications_read(
    State(app): State<App>,
    User(actor): User,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<UnreadCount>> {
    let NotificationIds { ids } = NotificationIds::read(body)?;
    let marks = retry_on_conflict(|| async {
        let mut transaction = Transaction::default();
        let marks = ReadMarks::mark(app.store(), &mut transaction, &actor.id, ids.as_deref()).await?;
        app.outbox.commit(transaction).await?;
        Ok::<_, ApiError>(marks)
    })
    .await?;
    Ok(Json(UnreadCount { unread: marks.unread(app.store(), &actor.id).await? }))
}
