//! A mail that waits to be sent. It holds topics, and gets its words when it is sent.

use jiff::{SignedDuration, Timestamp};
use nearby_domain::UserId;
use nearby_market_core::announcements::Topic;
use nearby_market_core::mail::{MailKind, partition};
use nearby_store::{Key, Record};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// More topics are only counted.
const MOST_TOPICS: usize = 20;
/// Until then, a dead job that is retried still finds its mail.
const KEPT_FOR: SignedDuration = SignedDuration::from_hours(30 * 24);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Draft {
    /// Also the mail's `Message-ID`.
    pub id: Uuid,
    pub user_id: UserId,
    /// A confirmation link has none.
    pub kind: Option<MailKind>,
    pub topics: Vec<Topic>,
    pub omitted: usize,
    pub due: Timestamp,
    /// Until when one worker alone may send it. From the first claim on, it takes no more topics.
    pub claimed_until: Option<Timestamp>,
}

impl Record for Draft {
    fn key(&self) -> Key {
        Self::key_of(&self.user_id, self.id)
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.due + KEPT_FOR)
    }
}

impl Draft {
    pub fn new(user_id: &UserId, kind: Option<MailKind>, due: Timestamp) -> Self {
        let user_id = user_id.clone();
        Self { id: Uuid::now_v7(), user_id, kind, topics: Vec::new(), omitted: 0, due, claimed_until: None }
    }

    pub fn key_of(user_id: &str, id: Uuid) -> Key {
        Key::new(partition(user_id), format!("draft#{id}"))
    }

    /// A draft that is long overdue may have lost its job, and must not swallow later topics.
    pub fn is_open(&self, now: Timestamp) -> bool {
        self.claimed_until.is_none() && now < self.due + SignedDuration::from_hours(1)
    }

    /// Returns whether the draft has changed.
    pub fn add(&mut self, topic: &Topic) -> bool {
        // Two reviews with the same rating are two pieces of news.
        let is_counted = matches!(topic, Topic::Notification { .. });
        if !is_counted && self.topics.contains(topic) {
            return false;
        }
        if self.topics.len() < MOST_TOPICS {
            self.topics.push(topic.clone());
        } else {
            self.omitted += 1;
        }
        true
    }
}
