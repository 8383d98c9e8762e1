//! What a conversation consists of: numbered messages, and between them the bookings of its listing.

use jiff::Timestamp;
use nearby_domain::UserId;
use nearby_domain::ids::{BookingId, ConversationId, MessageId};
use nearby_domain::policy::ConversationRole;
use nearby_store::{Key, Range, Record, Store, StoreError};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::record::partition;

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = ConversationMessage)]
pub struct MessageRecord {
    pub id: MessageId,
    pub conversation_id: ConversationId,
    /// Its place in the conversation, from 1. Both sides see the same.
    pub number: u32,
    /// The side that wrote it.
    pub role: ConversationRole,
    /// Left out once the member who wrote it for an organization has been erased.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_id: Option<UserId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_name: Option<String>,
    pub text: String,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum ConversationItem {
    Message(MessageRecord),
    Booking { conversation_id: ConversationId, after_message: u32, booking_id: BookingId },
}

fn message_key(conversation: ConversationId, number: u32) -> Key {
    Key::new(partition(conversation), format!("entry#{number:010}"))
}

impl Record for ConversationItem {
    fn key(&self) -> Key {
        match self {
            Self::Message(message) => message_key(message.conversation_id, message.number),
            Self::Booking { conversation_id, after_message, booking_id } => {
                let before = message_key(*conversation_id, *after_message);
                Key::new(before.partition, format!("{}#{booking_id}", before.sort))
            }
        }
    }
}

/// Newest first.
pub fn entries_of(conversation: ConversationId) -> Range {
    Range::of(partition(conversation)).starting_with("entry#").descending()
}

pub async fn find_message(
    store: &Store,
    conversation: ConversationId,
    number: u32,
) -> Result<Option<MessageRecord>, StoreError> {
    Ok(store.get(&message_key(conversation, number)).await?.map(|stored| stored.value))
}
