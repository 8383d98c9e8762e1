//! Reading a conversation's messages, and marking them as read.

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use jiff::Timestamp;
use nearby_domain::Actor;
use nearby_domain::ids::{BookingId, ConversationId};
use nearby_domain::input::Input;
use nearby_domain::input::rules::WholeNumber;
use nearby_http::respond::{content_tag, private_read, to_json};
use nearby_http::{ApiResult, App, OptionalJsonBody, PageQuery, Segments, User};
use nearby_market_core::bookings::{BookingRecord, BookingStatus, booking_key};
use nearby_market_core::calendar::Slot;
use nearby_market_core::conversations::{ConversationItem, MessageRecord, entries_of};
use nearby_store::{Store, Stored, Transaction};
use serde::Serialize;
use utoipa::ToSchema;

use super::access::LoadedConversation;
use crate::record_lock::retry_with_lock;

/// One of the buyer's bookings of the listing, as it is now.
#[derive(Serialize, ToSchema)]
pub struct ConversationBooking {
    id: BookingId,
    #[serde(flatten)]
    slot: Slot,
    status: BookingStatus,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum ConversationEntry {
    Message(MessageRecord),
    Booking(ConversationBooking),
}

#[derive(Serialize, ToSchema)]
pub struct ConversationEntryPage {
    results: Vec<ConversationEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<String>,
}

#[derive(Input)]
pub struct ReadInput {
    /// The `number` of the last message that you have seen. Without it, all are marked.
    #[input(WholeNumber(1..=u32::MAX))]
    up_to: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct UnreadMessages {
    /// In this conversation.
    unread: u32,
}

/// A conversation's messages
///
/// The buyer's bookings of the listing stand between them. Poll with `If-None-Match`. An admin may read a conversation
/// while one of its sides has an open report about it.
#[utoipa::path(get, path = "/conversations/{id}/messages", tag = "messages", security(("bearer" = [])),
    params(("id" = String, Path), PageQuery,
        ("If-None-Match" = Option<String>, Header, description = "The `ETag` of the last answer.")),
    responses(
        (status = 200, description = "Newest first.", body = ConversationEntryPage),
        (status = 304, description = "Nothing has changed."),
    ),
)]
pub async fn list_messages(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<ConversationId>,
    headers: HeaderMap,
    query: PageQuery,
) -> ApiResult {
    let version = LoadedConversation::for_reading(&app, &actor, id).await?.stored.value.version;
    let tag = content_tag(&to_json(&(id, version, &query.cursor, query.limit)));
    private_read(&headers, &tag, entry_page(app.store(), id, &query)).await
}

async fn entry_page(store: &Store, id: ConversationId, query: &PageQuery) -> ApiResult<ConversationEntryPage> {
    let page = store.page::<ConversationItem>(&entries_of(id), query.cursor.as_deref(), query.limit).await?;
    let booking_keys = Vec::from_iter(page.records.iter().filter_map(|stored| match stored.value {
        ConversationItem::Booking { booking_id, .. } => Some(booking_key(booking_id)),
        ConversationItem::Message(_) => None,
    }));
    let bookings = store.get_many::<BookingRecord>(booking_keys).await?;
    let show = |stored: Stored<ConversationItem>| match stored.value {
        ConversationItem::Message(message) => Some(ConversationEntry::Message(message)),
        ConversationItem::Booking { booking_id, .. } => {
            let BookingRecord { id, slot, status, created_at, .. } = bookings.get(&booking_key(booking_id))?.value;
            Some(ConversationEntry::Booking(ConversationBooking { id, slot, status, created_at }))
        }
    };
    Ok(ConversationEntryPage { results: page.records.into_iter().filter_map(show).collect(), next_cursor: page.next })
}

/// Mark a conversation as read
///
/// For an organization it is then read for all members. Writing a message marks it too.
#[utoipa::path(post, path = "/conversations/{id}/read", tag = "messages", security(("bearer" = [])),
    params(("id" = String, Path)), request_body = ReadInput,
    responses((status = 200, description = "How many messages are still unread.", body = UnreadMessages)),
)]
pub async fn mark_conversation_read(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<ConversationId>,
    OptionalJsonBody(body): OptionalJsonBody,
) -> ApiResult<Json<UnreadMessages>> {
    let ReadInput { up_to } = ReadInput::read(body)?;
    retry_with_lock(id, || try_mark(&app, &actor, id, up_to)).await.map(Json)
}

async fn try_mark(app: &App, actor: &Actor, id: ConversationId, up_to: Option<u32>) -> ApiResult<UnreadMessages> {
    let (loaded, role) = LoadedConversation::for_writing(app, actor, id).await?;
    let mut conversation = loaded.stored.value.clone();
    if conversation.mark_read(role, up_to) {
        let mut transaction = Transaction::default();
        conversation.save(&mut transaction, Some(&loaded.stored));
        app.outbox.commit(transaction).await?;
    }
    Ok(UnreadMessages { unread: conversation.unread(role) })
}
