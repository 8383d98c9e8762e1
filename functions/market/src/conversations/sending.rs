//! Sending a message, about a listing or in a conversation.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use jiff::Timestamp;
use nearby_domain::ids::ConversationId;
use nearby_domain::input::Input;
use nearby_domain::input::rules::Text;
use nearby_domain::limits::NOTE_CHARS;
use nearby_domain::policy::{self, ConversationRole, ListingAction};
use nearby_domain::{Actor, Code, Listing, Problem, UserId};
use nearby_http::idempotency::{RECEIPT_KEPT_FOR, check_same_request, digest, idempotency_key};
use nearby_http::{ApiError, ApiResult, App, BASE_PATH, JsonBody, ListingPath, Segments, User};
use nearby_market_core::bookings;
use nearby_market_core::conversations::{self, ConversationRecord, MessageRecord};
use nearby_market_core::limits::NEW_CONVERSATIONS_A_DAY;
use nearby_market_core::organizations::accept_by_acting;
use nearby_store::listings::receipts_of;
use nearby_store::{Key, Record, Stored, Transaction};
use serde::{Deserialize, Serialize};

use super::access::LoadedConversation;
use crate::record_lock::retry_with_lock;

#[derive(Input)]
pub struct MessageInput {
    #[input(Text(NOTE_CHARS))]
    text: String,
}

/// The message that a request with an `Idempotency-Key` made.
#[derive(Serialize, Deserialize)]
struct Receipt {
    conversation_id: ConversationId,
    number: u32,
    digest: String,
    idempotency_key: String,
    user_id: UserId,
    created_at: Timestamp,
}

/// The line break keeps it apart from the receipts of listings, whose keys are as the header has them.
fn receipt_key(user_id: &UserId, idempotency_key: &str) -> Key {
    Key::new(receipts_of(user_id), format!("\nmessage#{idempotency_key}"))
}

impl Record for Receipt {
    fn key(&self) -> Key {
        receipt_key(&self.user_id, &self.idempotency_key)
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.created_at + RECEIPT_KEPT_FOR)
    }
}

/// Message a listing's seller
///
/// Starts your conversation about the listing, or continues it. Beyond the daily cap on new conversations it gets 429.
#[utoipa::path(post, path = "/listings/{type}/{id}/messages", tag = "messages", security(("bearer" = [])),
    params(ListingPath, ("Idempotency-Key" = Option<String>, Header, description = "Makes a retry within 24 hours safe.")),
    request_body = MessageInput,
    responses((status = 201, description = "The message, with its `conversation_id`.", body = MessageRecord)),
)]
pub async fn message_seller(
    State(app): State<App>,
    User(actor): User,
    path: ListingPath,
    headers: HeaderMap,
    JsonBody(body): JsonBody,
) -> ApiResult {
    let request = Request::new(app, actor, &path.id, &headers, body)?;
    let message = retry_with_lock(&request.actor.id, || request.replay_or(request.send_about(path))).await?;
    Ok(created(message))
}

/// Write in a conversation
///
/// It gets 403 if a side has blocked the other, and 409 if the other side has left.
#[utoipa::path(post, path = "/conversations/{id}/messages", tag = "messages", security(("bearer" = [])),
    params(("id" = String, Path),
        ("Idempotency-Key" = Option<String>, Header, description = "Makes a retry within 24 hours safe.")),
    request_body = MessageInput, responses((status = 201, description = "The message.", body = MessageRecord)),
)]
pub async fn send_message(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<ConversationId>,
    headers: HeaderMap,
    JsonBody(body): JsonBody,
) -> ApiResult {
    let request = Request::new(app, actor, &id, &headers, body)?;
    let message = retry_with_lock(id, || request.replay_or(request.send_in(id))).await?;
    Ok(created(message))
}

fn created(message: MessageRecord) -> axum::response::Response {
    let location = [(header::LOCATION, format!("{BASE_PATH}/conversations/{}", message.conversation_id))];
    (StatusCode::CREATED, location, Json(message)).into_response()
}

struct Request {
    app: App,
    actor: Actor,
    text: String,
    idempotency_key: Option<String>,
    digest: String,
}

impl Request {
    /// `target` is the id that the path names.
    fn new(
        app: App,
        actor: Actor,
        target: &impl Serialize,
        headers: &HeaderMap,
        body: serde_json::Value,
    ) -> ApiResult<Self> {
        let MessageInput { text } = MessageInput::read(body)?;
        let digest = digest(&(target, &text));
        Ok(Self { app, actor, text, idempotency_key: idempotency_key(headers)?, digest })
    }

    async fn replay_or(&self, send: impl Future<Output = ApiResult<MessageRecord>>) -> ApiResult<MessageRecord> {
        let store = self.app.store();
        let Some(key) = &self.idempotency_key else { return send.await };
        let Some(Stored { value: receipt, .. }) = store.get::<Receipt>(&receipt_key(&self.actor.id, key)).await? else {
            return send.await;
        };
        check_same_request(&receipt.digest, &self.digest)?;
        let message = conversations::find_message(store, receipt.conversation_id, receipt.number).await?;
        Ok(message.ok_or_else(|| Problem::not_found("message"))?)
    }

    async fn send_about(&self, path: ListingPath) -> ApiResult<MessageRecord> {
        let store = self.app.store();
        let listing = path.load(store).await?;
        let organization = store.organization_of(&listing.value).await?.map(|stored| stored.value);
        let organization = organization.as_ref();
        policy::check_listing(Some(&self.actor), ListingAction::Message, &listing.value, organization)?;
        let before = conversations::find_by_listing(store, &self.actor.id, path.id, &listing.value.owner()).await?;
        let mut transaction = Transaction::default();
        let conversation = match &before {
            Some(before) => before.value.clone(),
            None => self.start(&mut transaction, &listing).await?,
        };
        let before = before.as_ref();
        let sent =
            conversations::send(store, &mut transaction, conversation, before, organization, &self.actor, &self.text);
        let message = sent.await??;
        self.commit(transaction, message).await
    }

    async fn start(&self, transaction: &mut Transaction, listing: &Stored<Listing>) -> ApiResult<ConversationRecord> {
        let store = self.app.store();
        if let Err(cap) = conversations::count_start(store, transaction, &self.actor.id).await? {
            let message = format!("You may start {NEW_CONVERSATIONS_A_DAY} conversations a day. Try again tomorrow.");
            return Err(ApiError::from(Problem::new(Code::RateLimited, message).at("conversations"))
                .retry_after(cap.seconds_left));
        }
        // An erasure of the seller that came between would miss this conversation.
        transaction.require(listing.value.key(), Some(listing.revision));
        let bookings = bookings::made_on(store, &self.actor.id, &listing.value).await?;
        Ok(conversations::start(store, transaction, &listing.value, &self.actor, &bookings).await?)
    }

    async fn send_in(&self, id: ConversationId) -> ApiResult<MessageRecord> {
        let store = self.app.store();
        let (loaded, role) = LoadedConversation::for_writing(&self.app, &self.actor, id).await?;
        let organization = loaded.organization.as_ref();
        let before = Some(&loaded.stored);
        let conversation = loaded.stored.value.clone();
        let mut transaction = Transaction::default();
        let sent =
            conversations::send(store, &mut transaction, conversation, before, organization, &self.actor, &self.text);
        let message = sent.await??;
        let message = self.commit(transaction, message).await?;
        if role == ConversationRole::Seller {
            accept_by_acting(&self.app.outbox, &self.actor, organization).await;
        }
        Ok(message)
    }

    async fn commit(&self, mut transaction: Transaction, message: MessageRecord) -> ApiResult<MessageRecord> {
        if let Some(idempotency_key) = self.idempotency_key.clone() {
            transaction.create(&Receipt {
                conversation_id: message.conversation_id,
                number: message.number,
                digest: self.digest.clone(),
                idempotency_key,
                user_id: self.actor.id.clone(),
                created_at: message.created_at,
            });
        }
        self.app.outbox.commit(transaction).await?;
        Ok(message)
    }
}
