//! Notifications. They hold ids and no one else's words, so hiding or erasing a listing reaches every inbox.

use std::collections::BTreeSet;

use jiff::Timestamp;
use nearby_domain::{ListingId, ListingType};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::bookings::BookingStatus;
use crate::limits;
use crate::links::At;

/// Beyond so many single marks, the oldest and all before it count as read.
const MOST_MARKS: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum News {
    /// The listing matches one of your saved searches, or one of your wanted listings.
    Match {
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(value_type = Option<String>)]
        saved_search_id: Option<Uuid>,
        #[serde(skip_serializing_if = "Option::is_none")]
        wanted_id: Option<ListingId>,
        /// The search's name, or the wanted listing's title.
        matched: String,
    },
    /// A booking has come to this status.
    Booking {
        #[schema(value_type = String)]
        booking_id: Uuid,
        status: BookingStatus,
    },
    /// Your listing has a new review.
    Review { rating: u8 },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Notice {
    pub id: Uuid,
    user_id: String,
    pub listing_type: ListingType,
    pub listing_id: ListingId,
    pub news: News,
    pub created_at: Timestamp,
}

impl Record for Notice {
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

/// Exists once the user has been told that the listing matches, and outlives that notice.
pub(crate) fn matched_key(user_id: &str, listing: ListingId) -> Key {
    Key::new(partition(user_id), format!("matched#{listing}"))
}

pub(crate) fn notify(transaction: &mut Transaction, user_id: &str, listing: (ListingType, ListingId), news: News) {
    let ((listing_type, listing_id), user_id) = (listing, user_id.to_owned());
    transaction.put(&Notice {
        id: Uuid::now_v7(),
        user_id,
        listing_type,
        listing_id,
        news,
        created_at: nearby_domain::now(),
    });
}

/// One record for the whole inbox, so that marking everything is one write and notifying needs no read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReadMarks {
    /// This notice and all older ones are read.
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

    pub fn has(&self, id: Uuid) -> bool {
        id <= self.up_to || self.newer.contains(&id)
    }

    /// Counts to [`limits::COUNTED_UNREAD`].
    pub async fn unread(&self, store: &Store, user_id: &str) -> Result<usize, StoreError> {
        let newer = of_user(user_id).between(format!("notice#{}", self.up_to), format!("notice#{}", Uuid::max()));
        let notices = store.list::<Notice>(&newer, limits::COUNTED_UNREAD + self.newer.len()).await?;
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
            marks.newer.extend(store.get_many::<Notice>(keys).await?.values().map(|notice| notice.value.id));
        } else if let Some(Stored { value: newest, .. }) = store.list::<Notice>(&of_user(user_id), 1).await?.pop() {
            marks.up_to = marks.up_to.max(newest.id);
        }
        marks.up_to = marks.up_to.max(marks.newer.iter().nth_back(MOST_MARKS).copied().unwrap_or_default());
        marks.newer.retain(|id| *id > marks.up_to);
        transaction.replace(&At { key: marks_key(user_id), value: &marks }, stored.map(|stored| stored.revision));
        Ok(marks)
    }
}
