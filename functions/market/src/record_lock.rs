//! Lets the requests of one process that have lost a race for a record try again one at a time.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use nearby_http::ApiResult;
use nearby_store::{MaybeConflict, retry_on_conflict};
use tokio::sync::Mutex;

const LOCK_COUNT: usize = 64;

/// The table's conditions keep the records right. The lock only stops many requests from exhausting their retries.
pub async fn retry_with_lock<T, F: Future<Output = ApiResult<T>>>(
    id: impl Hash,
    mut attempt: impl FnMut() -> F,
) -> ApiResult<T> {
    static LOCKS: [Mutex<()>; LOCK_COUNT] = [const { Mutex::const_new(()) }; LOCK_COUNT];
    let lock = &LOCKS[BuildHasherDefault::<DefaultHasher>::default().hash_one(id) as usize % LOCK_COUNT];
    match attempt().await {
        Err(error) if error.is_conflict() => {}
        outcome => return outcome,
    }
    let _guard = lock.lock().await;
    match retry_on_conflict(&mut attempt).await {
        // On Lambda no two requests share the lock. Each lost race is another request's success, so with a second
        // round of retries even the last of thirty gets through.
        Err(error) if error.is_conflict() => retry_on_conflict(attempt).await,
        outcome => outcome,
    }
}
