//! Gives freed memory back to the system. The allocator would otherwise keep what a bulk load once needed.

use std::cell::Cell;
use std::time::{Duration, Instant};

const GIVEN_BACK_EVERY: Duration = Duration::from_secs(5);

thread_local! {
    static LAST_GIVEN_BACK: Cell<Instant> = Cell::new(Instant::now());
}

/// The words lie scattered among what a load has freed, and keep many times their size from being given back.
pub async fn keep_forgetting_words() {
    loop {
        tokio::time::sleep(GIVEN_BACK_EVERY).await;
        let _finished = tokio::task::spawn_blocking(nearby_text::forget_words_if_idle).await;
    }
}

/// For a thread that has run out of work.
#[expect(unsafe_code, reason = "the allocator's wrapper has no call for this")]
pub fn give_back_now_and_then() {
    if LAST_GIVEN_BACK.get().elapsed() >= GIVEN_BACK_EVERY {
        LAST_GIVEN_BACK.set(Instant::now());
        // SAFETY: it takes no pointer, may be called from any thread, and touches only memory that is free.
        unsafe { libmimalloc_sys::mi_collect(true) };
    }
}
