//! Lets the requests of one process that have lost a race for a listing try again one at a time.

use nearby_domain::ListingId;
use nearby_http::ApiResult;
use nearby_store::{MaybeConflict, retry_on_conflict};
use tokio::sync::Mutex;

const QUEUES: usize = 64;

/// The table's conditions keep the records right. This only keeps a crowd from using up its tries on each other.
pub async fn retry_in_turn<T, F: Future<Output = ApiResult<T>>>(
    listing: ListingId,
    mut attempt: impl FnMut() -> F,
) -> ApiResult<T> {
    static TURNS: [Mutex<()>; QUEUES] = [const { Mutex::const_new(()) }; QUEUES];
    match attempt().await {
        Err(error) if error.is_conflict() => {}
        outcome => return outcome,
    }
    let _turn = TURNS[listing.bits() as usize % QUEUES].lock().await;
    retry_on_conflict(attempt).await
}
