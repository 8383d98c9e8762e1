//! Keeps what a bulk load once needed from staying with the allocator, and from slowing searches.

use std::cell::Cell;
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};

const GIVEN_BACK_EVERY: Duration = Duration::from_secs(5);
/// Less than the time between sweeps, so that the threads of a bulk load end.
const SPARE_THREADS_KEPT_FOR: Duration = Duration::from_millis(700);
/// `mi_option_purge_delay`, for which the bindings have no name.
const PURGE_DELAY_OPTION: libmimalloc_sys::mi_option_t = 15;
/// After the usual 10, each request would have to fault in the pages that the one before has freed.
const PURGE_DELAY_MILLISECONDS: std::ffi::c_long = 250;

thread_local! {
    static LAST_GIVEN_BACK: Cell<Instant> = Cell::new(Instant::now());
}

#[expect(unsafe_code, reason = "the allocator's wrapper has no call for this")]
pub fn purge_later() {
    // SAFETY: it sets a plain number, before any other thread is started.
    unsafe { libmimalloc_sys::mi_option_set_default(PURGE_DELAY_OPTION, PURGE_DELAY_MILLISECONDS) };
}

/// A thread's usual heap takes over the pages of threads that have ended. After a bulk load their free blocks lie
/// scattered, and a search would miss the processor's caches on most of them.
#[expect(unsafe_code, reason = "the allocator's wrapper has no call for this")]
pub fn use_fresh_heap() {
    // SAFETY: the heap is this thread's own. The allocator deletes it with the thread, and keeps the blocks in use.
    unsafe { libmimalloc_sys::mi_heap_set_default(libmimalloc_sys::mi_heap_new()) };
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

#[expect(unsafe_code, reason = "the allocator's wrapper has no call for this")]
pub fn give_back_now_and_then() {
    if LAST_GIVEN_BACK.get().elapsed() >= GIVEN_BACK_EVERY {
        LAST_GIVEN_BACK.set(Instant::now());
        // SAFETY: it takes no pointer, may be called from any thread, and touches only memory that is free.
        unsafe { libmimalloc_sys::mi_collect(true) };
    }
}
