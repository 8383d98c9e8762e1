//! Serves reads from a heap of their own.
//!
//! A bulk load leaves the usual heap's free blocks scattered, and a search that took those would miss the processor's
//! caches on most of them. A new heap takes over no such pages.

use std::future::poll_fn;
use std::pin::pin;

use axum::extract::Request;
use axum::middleware::Next;
use axum::response::Response;
use libmimalloc_sys::{mi_heap_new, mi_heap_set_default, mi_heap_t};

pub async fn for_reads(request: Request, next: Next) -> Response {
    if !request.method().is_safe() {
        return next.run(request).await;
    }
    let mut answer = pin!(next.run(request));
    poll_fn(|context| on_read_heap(|| answer.as_mut().poll(context))).await
}

/// After a panic the thread stays on the read heap, which does no harm.
#[expect(unsafe_code, reason = "the allocator's wrapper has no call for this")]
fn on_read_heap<T>(work: impl FnOnce() -> T) -> T {
    thread_local! {
        // SAFETY: it takes no pointer. The allocator deletes the heap with its thread, and keeps the blocks in use.
        static HEAP: *mut mi_heap_t = unsafe { mi_heap_new() };
    }
    // SAFETY: the heap is this thread's own.
    let usual = HEAP.with(|heap| unsafe { mi_heap_set_default(*heap) });
    let outcome = work();
    // SAFETY: so is this one, since `work` cannot move to another thread.
    unsafe { mi_heap_set_default(usual) };
    outcome
}

#[cfg(test)]
#[expect(unsafe_code, reason = "only the allocator knows its heaps")]
mod tests {
    use axum::Router;
    use axum::body::{Body, to_bytes};
    use libmimalloc_sys::{mi_free, mi_heap_get_backing, mi_heap_get_default, mi_malloc};
    use tower::ServiceExt;

    use super::*;

    fn heap_in_use() -> &'static str {
        if unsafe { mi_heap_get_default() == mi_heap_get_backing() } { "usual" } else { "read" }
    }

    #[tokio::test]
    async fn only_reads_use_it() {
        let routes = Router::new().fallback(async || heap_in_use()).layer(axum::middleware::from_fn(for_reads));
        for (method, heap) in [("GET", "read"), ("POST", "usual")] {
            let request = Request::builder().method(method).body(Body::empty()).unwrap();
            let answer = routes.clone().oneshot(request).await.unwrap();
            assert_eq!(to_bytes(answer.into_body(), 10).await.unwrap(), heap);
            assert_eq!(heap_in_use(), "usual");
        }
    }

    #[test]
    fn what_a_read_keeps_outlives_its_thread() {
        let keep = |value: u64| {
            let block = on_read_heap(|| unsafe { mi_malloc(size_of::<u64>()) }).cast::<u64>();
            unsafe { block.write(value) };
            block as usize
        };
        let blocks = [1, 2, 3].map(|value| std::thread::spawn(move || keep(value)).join().unwrap() as *mut u64);
        assert_eq!(blocks.map(|block| unsafe { block.read() }), [1, 2, 3]);
        blocks.into_iter().for_each(|block| unsafe { mi_free(block.cast()) });
    }
}
