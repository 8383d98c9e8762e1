//! The list of a user's conversations, and one conversation's details.

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use jiff::Timestamp;
use nearby_domain::ids::ConversationId;
use nearby_domain::policy::ConversationRole;
use nearby_domain::{ListingId, ListingType, OrganizationId, Owner, UserId};
use nearby_http::respond::{content_tag, private_read, to_json};
use nearby_http::{ApiResult, App, PageQuery, Segments, User};
use nearby_market_core::conversations::{self, ConversationRecord, Side};
use serde::Serialize;
use utoipa::ToSchema;

use super::access::LoadedConversation;

/// A person or an organization. It is empty once they have been erased.
#[derive(Serialize, ToSchema)]
pub struct ConversationSide {
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<UserId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    organization_id: Option<OrganizationId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
}

impl ConversationSide {
    fn of(side: &Side) -> Self {
        let organization_id = side.party.as_ref().and_then(Owner::organization_id).cloned();
        Self { user_id: side.user_id().cloned(), organization_id, name: side.name.clone() }
    }
}

#[derive(Serialize, ToSchema)]
pub struct MessagePreview {
    /// The side that wrote it.
    role: ConversationRole,
    /// The first 100 characters.
    text: String,
}

#[derive(Serialize, ToSchema)]
pub struct Conversation {
    id: ConversationId,
    listing_id: ListingId,
    listing_type: ListingType,
    /// As it was at the first message. Left out once the seller has been erased.
    #[serde(skip_serializing_if = "Option::is_none")]
    listing_title: Option<String>,
    /// Your side. Left out for an admin who reads a reported conversation.
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<ConversationRole>,
    buyer: ConversationSide,
    seller: ConversationSide,
    /// How many messages your side has not read.
    unread: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    last_message: Option<MessagePreview>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    /// The time of the last message.
    #[schema(value_type = String, format = DateTime)]
    updated_at: Timestamp,
}

impl Conversation {
    fn new(record: ConversationRecord, role: Option<ConversationRole>) -> Self {
        Self {
            id: record.id,
            listing_id: record.listing_id,
            listing_type: record.listing_type,
            role,
            buyer: ConversationSide::of(&record.buyer),
            seller: ConversationSide::of(&record.seller),
            unread: role.map_or(0, |role| record.unread(role)),
            created_at: record.created_at,
            updated_at: record.last_message.as_ref().map_or(record.created_at, |last| last.created_at),
            last_message: record
                .last_message
                .and_then(|last| Some(MessagePreview { role: last.role, text: last.preview? })),
            listing_title: record.listing_title,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct ConversationPage {
    results: Vec<Conversation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<String>,
    /// The unread messages in all your conversations, counted up to 100.
    unread: usize,
}

#[derive(Serialize, ToSchema)]
pub struct ConversationDetails {
    #[serde(flatten)]
    conversation: Conversation,
    /// False if a side has blocked the other or has left.
    can_write: bool,
    /// The users on the other side whom you have blocked.
    blocked_user_ids: Vec<UserId>,
}

/// Your conversations
///
/// Those of your organizations are among them. Poll with `If-None-Match`.
#[utoipa::path(get, path = "/me/conversations", tag = "messages", security(("bearer" = [])),
    params(PageQuery, ("If-None-Match" = Option<String>, Header, description = "The `ETag` of the last answer.")),
    responses(
        (status = 200, description = "The one with the latest message first.", body = ConversationPage),
        (status = 304, description = "Nothing has changed."),
    ),
)]
pub async fn my_conversations(
    State(app): State<App>,
    User(actor): User,
    headers: HeaderMap,
    query: PageQuery,
) -> ApiResult {
    let page = conversations::list_page(app.store(), &actor.id, query.cursor.as_deref(), query.limit).await?;
    let tag = content_tag(&to_json(&(&actor.id, &page)));
    private_read(&headers, &tag, async {
        // The lists hold only the user's own conversations, so where they are not the buyer they are the seller.
        let show = |record: ConversationRecord| {
            let role = record.role_with(&actor.id, None).unwrap_or(ConversationRole::Seller);
            Conversation::new(record, Some(role))
        };
        let results = page.conversations(app.store()).await?.into_iter().map(|stored| show(stored.value)).collect();
        Ok(ConversationPage { results, next_cursor: page.next.clone(), unread: page.unread })
    })
    .await
}

/// A conversation of yours
#[utoipa::path(get, path = "/conversations/{id}", tag = "messages", security(("bearer" = [])), params(("id" = String, Path)),
    responses((status = 200, description = "The conversation, without its messages.", body = ConversationDetails)),
)]
pub async fn get_conversation(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<ConversationId>,
) -> ApiResult<Json<ConversationDetails>> {
    let LoadedConversation { stored, organization, role } = LoadedConversation::for_reading(&app, &actor, id).await?;
    let record = stored.value;
    let organization = match organization {
        Some(organization) => Some(organization),
        None => record.organization(app.store()).await?,
    };
    let blocks = record.blocks(app.store(), organization.as_ref(), &actor.id).await?;
    let has_recipients = role.is_some_and(|role| !record.people(role.other(), organization.as_ref()).is_empty());
    Ok(Json(ConversationDetails {
        can_write: has_recipients && blocks.is_empty(),
        blocked_user_ids: blocks.into_iter().filter(|block| block.by == actor.id).map(|block| block.of).collect(),
        conversation: Conversation::new(record, role),
    }))
}
