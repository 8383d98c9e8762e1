//! A cached answer, and its packed form in the queue and the table.

use std::sync::atomic::AtomicI64;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use nearby_domain::message::Payload;
use nearby_index::{Answer, INDEX_FORMAT, Interest};
use serde::{Deserialize, Serialize};

use crate::packing::{pack, unpack};

/// Part of every key, so that a release never reads entries of another shape.
const ENTRY_FORMAT: u32 = 3;
/// Each kB is a write unit; a larger answer is kept in memory only.
const MOST_PACKED_BYTES: usize = 48 * 1024;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CacheKey(pub(crate) String);

impl CacheKey {
    /// The hash is cryptographic, so nobody can craft a search that shares another's entry.
    pub fn of(question: &impl Serialize) -> Self {
        let json = serde_json::to_vec(&(ENTRY_FORMAT, INDEX_FORMAT, question)).unwrap_or_default();
        Self(STANDARD.encode(&aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, &json).as_ref()[..18]))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct CachedAnswer {
    #[serde(skip)]
    pub body: Bytes,
    pub interest: Interest,
    /// When the reading of the source began.
    pub as_of: i64,
    pub good_until: Option<i64>,
    /// The changes before this time have been checked, and none touched it.
    #[serde(skip)]
    pub checked_to: AtomicI64,
}

impl CachedAnswer {
    pub fn new(answer: Answer<Bytes>, as_of: i64) -> Self {
        let good_until = answer.good_until.map(|time| time.as_microsecond());
        Self { body: answer.value, interest: answer.interest, as_of, good_until, checked_to: AtomicI64::default() }
    }

    pub fn is_younger_than(&self, age: i64, now: i64) -> bool {
        now - self.as_of < age && self.good_until.is_none_or(|until| now < until)
    }

    /// The job that stores it: a line of JSON and then the body, deflated. `None` if that is too large.
    pub fn fill(&self, key: CacheKey) -> Option<FillCache> {
        let bytes = [&serde_json::to_vec(self).ok()?, &b"\n"[..], &self.body].concat();
        let packed = pack(&bytes, MOST_PACKED_BYTES)?;
        Some(FillCache { key, as_of: self.as_of, packed: STANDARD.encode(packed) })
    }

    pub fn unpack(packed: &[u8]) -> Option<Self> {
        let bytes = unpack(packed)?;
        let line = bytes.iter().position(|byte| *byte == b'\n')?;
        Some(Self { body: Bytes::copy_from_slice(&bytes[line + 1..]), ..serde_json::from_slice(&bytes[..line]).ok()? })
    }
}

/// The job that puts an answer in the table. It carries the answer, so the index is not asked twice.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FillCache {
    pub key: CacheKey,
    pub as_of: i64,
    pub(crate) packed: String,
}

impl Payload for FillCache {
    const KIND: &'static str = "fill_cache";
}
