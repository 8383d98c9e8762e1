//! What came of writing a listing with an `Idempotency-Key`.

use jiff::Timestamp;
use nearby_domain::draft::Draft;
use nearby_domain::{ListingId, UserId};
use nearby_http::idempotency;
use nearby_store::listings::receipts_of;
use nearby_store::{Key, Record};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Receipt {
    pub user_id: UserId,
    pub idempotency_key: String,
    pub digest: String,
    pub listing_id: ListingId,
    pub is_new: bool,
    pub lapses_at: Timestamp,
}

pub fn receipt_key(user_id: &UserId, idempotency_key: &str) -> Key {
    Key::new(receipts_of(user_id), idempotency_key)
}

impl Record for Receipt {
    fn key(&self) -> Key {
        receipt_key(&self.user_id, &self.idempotency_key)
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.lapses_at)
    }
}

pub fn digest(draft: &Draft) -> String {
    idempotency::digest(&(draft.kind, &draft.content, draft.verified, draft.featured))
}
