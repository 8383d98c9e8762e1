//! The envelope in which events and jobs travel through the outbox and the queue.

use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

pub const MESSAGE_FORMAT: u32 = 1;

/// An event, or a job's arguments.
pub trait Payload: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Queued messages depend on this spelling.
    const KIND: &'static str;

    /// How many changes stay out of search until the message has been handled.
    fn unindexed(&self) -> usize {
        0
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Message {
    pub format: u32,
    pub id: Uuid,
    pub kind: String,
    pub payload: Value,
    pub created_at: Timestamp,
    #[serde(default)]
    pub unindexed: usize,
    /// If so, and the entry is gone, the message has been handled and this is a copy.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_outbox_entry: bool,
    #[serde(flatten)]
    pub origin: Origin,
}

/// What a message follows from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    #[serde(default)]
    pub request_id: String,
    /// How many jobs in a row led to this one.
    #[serde(default)]
    pub hops: u32,
}

impl Message {
    pub fn new<P: Payload>(payload: &P) -> Self {
        Self {
            format: MESSAGE_FORMAT,
            id: Uuid::now_v7(),
            kind: P::KIND.to_owned(),
            payload: serde_json::json!(payload),
            created_at: crate::now(),
            unindexed: payload.unindexed(),
            has_outbox_entry: false,
            origin: Origin::default(),
        }
    }

    /// JSON without the two characters that JSON allows and SQS refuses.
    pub fn to_body(&self) -> String {
        serde_json::to_string(self).unwrap_or_default().replace('\u{fffe}', "\\ufffe").replace('\u{ffff}', "\\uffff")
    }
}
