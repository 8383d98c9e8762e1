//! The event that says what users should hear of while they are away. The worker turns it into mails.

use nearby_domain::ids::ConversationId;
use nearby_domain::message::Payload;
use nearby_domain::{ListingId, ListingType, OrganizationId, UserId};
use nearby_store::Transaction;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::inbox::{NotificationEvent, notify};

/// Like a notification, it holds ids and no one else's words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "about", rename_all = "snake_case")]
pub enum Topic {
    Notification { listing_id: ListingId, event: NotificationEvent },
    Message { conversation_id: ConversationId },
    Invitation { organization_id: OrganizationId },
    AddressToConfirm,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Announcement {
    /// Tells a repeat of the event from a second event with the same topic.
    pub id: Uuid,
    pub user_id: UserId,
    pub topic: Topic,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Announced {
    pub announcements: Vec<Announcement>,
}

impl Payload for Announced {
    const KIND: &'static str = "announced";
}

/// Takes one action of the transaction, however many users there are.
pub fn announce(transaction: &mut Transaction, topics: impl IntoIterator<Item = (UserId, Topic)>) {
    let announcement = |(user_id, topic)| Announcement { id: Uuid::now_v7(), user_id, topic };
    let announcements = Vec::from_iter(topics.into_iter().map(announcement));
    if !announcements.is_empty() {
        transaction.enqueue(&Announced { announcements });
    }
}

/// Puts a notification about the listing in each user's inbox, and announces them all.
pub(crate) fn notify_and_announce(
    transaction: &mut Transaction,
    listing_type: ListingType,
    listing_id: ListingId,
    events: impl IntoIterator<Item = (UserId, NotificationEvent)>,
) {
    let mut topics = Vec::new();
    for (user_id, event) in events {
        notify(transaction, &user_id, listing_type, listing_id, event.clone());
        topics.push((user_id, Topic::Notification { listing_id, event }));
    }
    announce(transaction, topics);
}
