//! Keeps a conversation up to date with the buyer's bookings of its listing.

use nearby_domain::ids::BookingId;
use nearby_store::{Stored, Transaction};

use super::entries::ConversationItem;
use super::record::ConversationRecord;

pub(super) fn booking_entry(conversation: &ConversationRecord, booking_id: BookingId) -> ConversationItem {
    ConversationItem::Booking {
        conversation_id: conversation.id,
        after_message: conversation.message_count,
        booking_id,
    }
}

/// Puts a new booking behind the last message.
pub(crate) fn add_booking(transaction: &mut Transaction, stored: &Stored<ConversationRecord>, booking_id: BookingId) {
    transaction.put(&booking_entry(&stored.value, booking_id));
    note_booking_change(transaction, stored);
}

/// An entry holds only the booking's id, so a new version is all that those who poll need.
pub(crate) fn note_booking_change(transaction: &mut Transaction, stored: &Stored<ConversationRecord>) {
    let mut conversation = stored.value.clone();
    conversation.version += 1;
    conversation.save(transaction, Some(stored));
}
