//! Notifications. They hold ids and no one else's words, so hiding or erasing a listing reaches every inbox.

use std::collections::BTreeSet;

use jiff::Timestamp;
use nearby_domain::ids::{BookingId, NotificationId, SavedSearchId};
use nearby_domain::{ListingId, ListingType, Money, UserId};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::booking_status::BookingStatus;
use crate::limits;
use crate::links::Keyed;

/// When more than this many notifications are marked singly, the oldest of them and all before it count as read.
const MOST_MARKS: usize = 1_000;
const MATCH_MARKS_DATED_AT_ONCE: usize = 90;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[schema(as = News)]
pub enum NotificationEvent {
    /// The listing matches one of your saved searches, or one of your wanted listings.
    Match {
        #[serde(skip_serializing_if = "Option::is_none")]
        saved_search_id: Option<SavedSearchId>,
        #[serde(skip_serializing_if = "Option::is_none")]
        wanted_id: Option<ListingId>,
        /// The search's name, or the wanted listing's title.
        matched: String,
    },
    /// A booking has come to this status.
    Booking { booking_id: BookingId, status: BookingStatus },
    /// Your listing has a new review.
    Review { rating: u8 },
    /// One of your favourites has become cheaper.
    PriceDrop { old_price: Money, price: Money, currency: String },
}

#[deprecated(note = "renamed to `NotificationEvent`")]
pub type News = NotificationEvent;
#[deprecated(note = "renamed to `NotificationRecord`")]
pub type Notice = NotificationRecord;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NotificationRecord {
    pub id: NotificationId,
    user_id: UserId,
    pub listing_type: ListingType,
    pub listing_id: ListingId,
    pub news: NotificationEvent,
    pub created_at: Timestamp,
}

impl Record for NotificationRecord {
    fn key(&self) -> Key {
        Key::new(partition(&self.user_id), format!("notice#{}", self.id))
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.created_at + limits::NOTIFICATIONS_KEPT_FOR)
    }
}

pub(crate) fn partition(user_id: &str) -> String {
    format!("inbox#{user_id}")
}

/// Newest first.
pub fn of_user(user_id: &str) -> Range {
    Range::of(partition(user_id)).starting_with("notice#").descending()
}

/// Says that the user has been told of a matching listing, so that they are not told again.
#[derive(Serialize, Deserialize)]
pub(crate) struct MatchMark {
    id: ListingId,
    /// Marks from version 0.1 have none.
    lapses_at: Option<Timestamp>,
    #[serde(skip)]
    user_id: UserId,
}

impl MatchMark {
    pub fn new(user_id: &str, listing: ListingId) -> Self {
        let lapses_at = Some(nearby_domain::now() + limits::NOTIFICATIONS_KEPT_FOR);
        Self { id: listing, lapses_at, user_id: user_id.into() }
    }
}

impl Record for MatchMark {
    fn key(&self) -> Key {
        Key::new(partition(&self.user_id), format!("matched#{}", self.id))
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        self.lapses_at
    }
}

/// Gives the user's oldest marks an expiry if they have none. No list of users exists for a job to do this for all.
async fn date_match_marks(store: &Store, transaction: &mut Transaction, user_id: &str) -> Result<(), StoreError> {
    let range = Range::of(partition(user_id)).starting_with("matched#");
    for mark in store.list::<MatchMark>(&range, MATCH_MARKS_DATED_AT_ONCE).await? {
        if mark.value.lapses_at.is_none() {
            transaction.replace(&MatchMark::new(user_id, mark.value.id), Some(mark.revision));
        }
    }
    Ok(())
}

pub(crate) fn notify(
    transaction: &mut Transaction,
    user_id: &UserId,
    listing_type: ListingType,
    listing_id: ListingId,
    news: NotificationEvent,
) {
    transaction.put(&NotificationRecord {
        id: NotificationId::fresh(),
        user_id: user_id.clone(),
        listing_type,
        listing_id,
        news,
        created_at: nearby_domain::now(),
    });
}

/// One record for the whole inbox, so that marking everything is one write and notifying needs no read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReadMarks {
    /// This notification and all older ones are read.
    up_to: Uuid,
    newer: BTreeSet<Uuid>,
}

fn marks_key(user_id: &str) -> Key {
    Key::new(partition(user_id), "read")
}

impl ReadMarks {
    pub async fn of(store: &Store, user_id: &str) -> Result<Self, StoreError> {
        Ok(store.get(&marks_key(user_id)).await?.map(|stored| stored.value).unwrap_or_default())
    }

    pub fn has(&self, id: impl Into<Uuid>) -> bool {
        let id = id.into();
        id <= self.up_to || self.newer.contains(&id)
    }

    /// Counts to [`limits::COUNTED_UNREAD`].
    pub async fn unread(&self, store: &Store, user_id: &str) -> Result<usize, StoreError> {
        let newer = of_user(user_id).between(format!("notice#{}", self.up_to), format!("notice#{}", Uuid::max()));
        let notices = store.list::<NotificationRecord>(&newer, limits::COUNTED_UNREAD + self.newer.len()).await?;
        Ok(notices.iter().filter(|notice| !self.has(notice.value.id)).count().min(limits::COUNTED_UNREAD))
    }

    /// Marks those of `ids` that are in the inbox, or without them everything.
    pub async fn mark(
        store: &Store,
        transaction: &mut Transaction,
        user_id: &str,
        ids: Option<&[Uuid]>,
    ) -> Result<Self, StoreError> {
        let stored = store.get::<Self>(&marks_key(user_id)).await?;
        let mut marks = stored.as_ref().map(|stored| stored.value.clone()).unwrap_or_default();
        if let Some(ids) = ids {
            let keys = Vec::from_iter(ids.iter().map(|id| Key::new(partition(user_id), format!("notice#{id}"))));
            marks
                .newer
                .extend(store.get_many::<NotificationRecord>(keys).await?.values().map(|notice| *notice.value.id));
        } else if let Some(Stored { value: newest, .. }) =
            store.list::<NotificationRecord>(&of_user(user_id), 1).await?.pop()
        {
            marks.up_to = marks.up_to.max(*newest.id);
            date_match_marks(store, transaction, user_id).await?;
        }
        marks.up_to = marks.up_to.max(marks.newer.iter().nth_back(MOST_MARKS).copied().unwrap_or_default());
        marks.newer.retain(|id| *id > marks.up_to);
        transaction.replace(&Keyed { key: marks_key(user_id), value: &marks }, stored.map(|stored| stored.revision));
        Ok(marks)
    }
}
