//! The inbox.

use std::collections::HashMap;

use axum::Json;
use axum::extract::State;
use jiff::Timestamp;
use nearby_domain::fields::Fields;
use nearby_domain::limits::{LABEL_CHARS, PAGE_SIZE};
use nearby_domain::{ListingId, ListingType, Problem};
use nearby_http::{ApiError, ApiResult, App, JsonBody, PageQuery, User};
use nearby_market_core::inbox::{self, News, Notice, ReadMarks};
use nearby_store::{Stored, Transaction, retry_on_conflict};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Serialize, ToSchema)]
pub struct Notification {
    #[schema(value_type = String)]
    id: Uuid,
    #[serde(flatten)]
    news: News,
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

#[derive(Serialize, ToSchema)]
pub struct NotificationIds {
    /// Without it, all are marked.
    #[schema(value_type = Option<Vec<String>>, max_items = 100)]
    ids: Option<Vec<Uuid>>,
}

impl NotificationIds {
    fn read(body: Value) -> Result<Self, Problem> {
        let are_given = !body["ids"].is_null();
        let mut fields = Fields::of(body)?;
        let ids: Result<Vec<Uuid>, _> =
            fields.texts("ids", PAGE_SIZE, LABEL_CHARS)?.iter().map(|id| id.parse()).collect();
        fields.finish()?;
        let ids = ids.map_err(|_| fields.invalid("ids", "must be a list of notifications' ids"))?;
        Ok(Self { ids: are_given.then_some(ids) })
    }
}

#[derive(Serialize, ToSchema)]
pub struct UnreadCount {
    /// Counted up to 100.
    unread: usize,
}

/// Your notifications
///
/// Of matches, bookings and reviews. They are kept for 90 days.
#[utoipa::path(get, path = "/me/notifications", tag = "alerts", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "Newest first.", body = NotificationPage)),
)]
pub async fn my_notifications(
    State(app): State<App>,
    User(actor): User,
    query: PageQuery,
) -> ApiResult<Json<NotificationPage>> {
    let (store, now) = (app.store(), nearby_domain::now());
    let page = store.page::<Notice>(&inbox::of_user(&actor.id), query.cursor.as_deref(), query.limit).await?;
    let marks = ReadMarks::of(store, &actor.id).await?;
    let listings = store.listings(&Vec::from_iter(page.records.iter().map(|notice| notice.value.listing_id))).await?;
    let titles: HashMap<ListingId, String> = listings
        .into_iter()
        .filter(|listing| listing.value.is_public(now) || listing.value.is_managed_by(&actor, None))
        .map(|listing| (listing.value.id, listing.value.content.title))
        .collect();
    let show = |Stored { value: Notice { id, news, listing_id, listing_type, created_at, .. }, .. }| {
        let listing_title = titles.get(&listing_id).cloned();
        Notification { id, news, listing_id, listing_type, listing_title, read: marks.has(id), created_at }
    };
    let results = page.records.into_iter().map(show).collect();
    Ok(Json(NotificationPage { results, next_cursor: page.next, unread: marks.unread(store, &actor.id).await? }))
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
