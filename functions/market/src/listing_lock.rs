//! Lets the requests of one process that have lost a race for a listing try again one at a time.

use nearby_domain::ListingId;
use nearby_http::ApiResult;
use nearby_store::{MaybeConflict, retry_on_conflict};
use tokio::sync::Mutex;

const LOCK_COUNT: usize = 64;

/// The table's conditions keep the records right. The lock only stops many requests from exhausting their retries.
pub async fn retry_with_listing_lock<T, F: Future<Output = ApiResult<T>>>(
    listing: ListingId,
    mut attempt: impl FnMut() -> F,
) -> ApiResult<T> {
    static LOCKS: [Mutex<()>; LOCK_COUNT] = [const { Mutex::const_new(()) }; LOCK_COUNT];
    match attempt().await {
        Err(error) if error.is_conflict() => {}
        outcome => return outcome,
    }
    let _guard = LOCKS[listing.bits() as usize % LOCK_COUNT].lock().await;
    retry_on_conflict(attempt).await
}
