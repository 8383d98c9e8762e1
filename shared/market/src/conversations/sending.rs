//! Starts a conversation, and adds a message to one.

use nearby_domain::ids::{BookingId, ConversationId, MessageId};
use nearby_domain::organization::Organization;
use nearby_domain::policy::ConversationRole;
use nearby_domain::{Actor, Code, Listing, Problem, UserId};
use nearby_store::{Store, StoreError, Stored, Transaction};

use super::booking_entries::booking_entry;
use super::entries::{ConversationItem, MessageRecord};
use super::erasing::note_member_wrote;
use super::record::{ConversationRecord, LastMessage, find_by_listing, started_key};
use crate::announcements::{Topic, announce};
use crate::blocks;
use crate::limits::MESSAGE_PREVIEW_CHARS;
use crate::links::{Link, link};

/// A conversation that shows the buyer's earlier `bookings`. Its first [`send`] writes it.
pub async fn start(
    store: &Store,
    transaction: &mut Transaction,
    listing: &Listing,
    buyer: &Actor,
    bookings: &[BookingId],
) -> Result<ConversationRecord, StoreError> {
    let conversation = ConversationRecord::new(listing, buyer);
    let key = started_key(&buyer.id, listing.id, &listing.owner());
    let earlier = store.get::<Link<ConversationId>>(&key).await?;
    // The caller has found no conversation, but another request may have started one since.
    if earlier.is_some() && find_by_listing(store, &buyer.id, listing.id, &listing.owner()).await?.is_some() {
        return Err(StoreError::Conflict);
    }
    transaction.replace(&link(key, conversation.id), earlier.map(|earlier| earlier.revision));
    bookings.iter().for_each(|id| transaction.put(&booking_entry(&conversation, *id)));
    Ok(conversation)
}

/// Adds a message from `sender`, who is on one of the sides. The inner error says why the conversation takes none.
///
/// `before` is the conversation as it was read, unless it is new. `organization` is the seller's.
pub async fn send(
    store: &Store,
    transaction: &mut Transaction,
    mut conversation: ConversationRecord,
    before: Option<&Stored<ConversationRecord>>,
    organization: Option<&Organization>,
    sender: &Actor,
    text: &str,
) -> Result<Result<MessageRecord, Problem>, StoreError> {
    let Some(role) = conversation.role_with(&sender.id, organization) else {
        return Ok(Err(Problem::forbidden("Only its two sides write in a conversation.")));
    };
    let recipients = conversation.people(role.other(), organization);
    if recipients.is_empty() {
        return Ok(Err(Problem::new(Code::Conflict, "The other side has left, so this conversation is closed.")));
    }
    if !conversation.blocks(store, organization, &sender.id).await?.is_empty() {
        let refusal = "One side has blocked the other, so this conversation takes no messages.";
        return Ok(Err(Problem::forbidden(refusal).at("blocked")));
    }

    let message = conversation.append(role, sender, text);
    let shop = organization.filter(|_| role == ConversationRole::Seller);
    if let Some(name) = shop.map(|shop| &shop.name).or(sender.name.as_ref()) {
        conversation.side_mut(role).name = Some(name.clone());
    }
    if shop.is_some() {
        note_member_wrote(transaction, &sender.id, conversation.id);
    }
    conversation.save(transaction, before);
    transaction.put(&ConversationItem::Message(message.clone()));
    let topic = Topic::Message { conversation_id: conversation.id };
    announce(transaction, recipients.into_iter().map(|user_id| (user_id, topic.clone())));
    Ok(Ok(message))
}

impl ConversationRecord {
    /// The blocks between the buyer and anyone who stands for the seller, or `user_id` acting for them.
    pub async fn blocks(
        &self,
        store: &Store,
        organization: Option<&Organization>,
        user_id: &UserId,
    ) -> Result<Vec<blocks::Block>, StoreError> {
        let Some(buyer) = self.buyer.user_id() else { return Ok(Vec::new()) };
        let mut sellers = self.people(ConversationRole::Seller, organization);
        if !sellers.contains(user_id) {
            sellers.push(user_id.clone());
        }
        blocks::between(store, buyer, &sellers).await
    }

    fn append(&mut self, role: ConversationRole, sender: &Actor, text: &str) -> MessageRecord {
        self.message_count += 1;
        self.version += 1;
        self.mark_read(role, None);
        let message = MessageRecord {
            id: MessageId::fresh(),
            conversation_id: self.id,
            number: self.message_count,
            role,
            user_id: Some(sender.id.clone()),
            user_name: sender.name.clone(),
            text: text.to_owned(),
            created_at: nearby_domain::now(),
        };
        let preview = Some(text.trim().chars().take(MESSAGE_PREVIEW_CHARS).collect());
        self.last_message = Some(LastMessage { id: message.id, role, preview, created_at: message.created_at });
        message
    }
}
