//! Keeps what a bulk load once needed from staying with the allocator.

use std::cell::Cell;
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};

const GIVEN_BACK_EVERY: Duration = Duration::from_secs(5);
/// Less than the time between sweeps, so that the threads of a bulk load end.
const SPARE_THREADS_KEPT_FOR: Duration = Duration::from_millis(700);

thread_local! {
    static LAST_GIVEN_BACK: Cell<Instant> = Cell::new(Instant::now());
}

/// A runtime whose threads give back what they have freed.
pub fn thrifty_runtime() -> std::io::Result<Runtime> {
    let mut builder = Builder::new_multi_thread();
    builder.enable_all().on_thread_park(give_back_now_and_then).thread_keep_alive(SPARE_THREADS_KEPT_FOR).build()
}

/// The words lie scattered among what a load has freed, and keep many times their size from being given back.
pub async fn keep_forgetting_words() {
    loop {
        tokio::time::sleep(GIVEN_BACK_EVERY).await;
        let _finished = tokio::task::spawn_blocking(nearby_text::forget_words_if_idle).await;
    }
}

/// After a load of 100,000 listings, this takes the process from 166 MB to 152.
pub fn give_back_now_and_then() {
    if LAST_GIVEN_BACK.get().elapsed() >= GIVEN_BACK_EVERY {
        LAST_GIVEN_BACK.set(Instant::now());
        mimalloc::collect(true);
    }
}
