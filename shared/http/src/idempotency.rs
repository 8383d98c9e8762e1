//! The `Idempotency-Key` header, which makes it safe to send a write again.

use axum::http::HeaderMap;
use jiff::SignedDuration;
use nearby_domain::{Code, Problem};
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

use crate::respond::to_json;

/// A receipt is the record of what came of a request with a key.
pub const RECEIPT_KEPT_FOR: SignedDuration = SignedDuration::from_hours(24);
const MOST_KEY_BYTES: usize = 255;

pub fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>, Problem> {
    let Some(key) = headers.get("idempotency-key") else { return Ok(None) };
    let key = key.to_str().ok().filter(|key| (1..=MOST_KEY_BYTES).contains(&key.len()));
    let rule =
        || Problem::invalid("idempotency_key", format!("(the header) must be 1 to {MOST_KEY_BYTES} ASCII characters"));
    key.map(|key| Some(key.to_owned())).ok_or_else(rule)
}

/// What a receipt keeps of a request, to tell a retry from another request with the same key.
pub fn digest(request: &impl Serialize) -> String {
    format!("{:x}", xxh3_128(&to_json(request)))
}

pub fn check_same_request(recorded_digest: &str, request_digest: &str) -> Result<(), Problem> {
    if recorded_digest == request_digest {
        return Ok(());
    }
    Err(Problem::new(Code::Conflict, "This `Idempotency-Key` was used for another body.").at("idempotency_key"))
}
