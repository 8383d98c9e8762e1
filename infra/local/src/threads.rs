//! Reads have threads of their own, so that no write, job or sweep stands in a search's way.

use std::io;

use axum::Router;
use axum::extract::{Request, State};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::serve::ListenerExt;
use nearby_http::algolia::is_read;
use nearby_http::{ApiError, BASE_PATH};
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Handle, Runtime};
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;

use crate::memory;

pub struct Runtimes {
    /// Holds the connections, and answers reads.
    pub front: Runtime,
    pub background: Runtime,
}

impl Runtimes {
    /// The calling thread joins the background, and so do the threads that it starts from then on.
    pub fn start() -> io::Result<Self> {
        let mut front = Builder::new_multi_thread();
        let front = front.enable_all().thread_name("front").build()?;
        lower_priority();
        Ok(Self { front, background: memory::thrifty_runtime()? })
    }
}

/// On a full processor the thread still gets a tenth of what a searching one does. During an import on two cores, this
/// takes the p99 of searches from 13.6 ms to 5.7.
#[cfg_attr(target_os = "linux", expect(unsafe_code, reason = "the standard library cannot set a thread's priority"))]
fn lower_priority() {
    // SAFETY: `nice` takes a plain number, and on Linux affects only the calling thread.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::nice(10);
    }
}

/// Serves on `front`, which hands writes and admins' requests to the caller's runtime.
pub async fn serve(front: &Handle, listener: TcpListener, routes: Router, stop: CancellationToken) -> io::Result<()> {
    let listener = listener.into_std()?;
    let routes = routes.layer(from_fn_with_state(Handle::current(), hand_over));
    let serving = front.spawn(async move {
        let listener = TcpListener::from_std(listener)?.tap_io(|connection| drop(connection.set_nodelay(true)));
        axum::serve(listener, routes).with_graceful_shutdown(stop.cancelled_owned()).await
    });
    AbortOnDropHandle::new(serving).await?
}

async fn hand_over(State(background): State<Handle>, request: Request, next: Next) -> Response {
    let is_admins = request.uri().path().strip_prefix(BASE_PATH).is_some_and(|path| path.starts_with("/admin/"));
    if is_read(request.method(), request.uri()) && !is_admins {
        return next.run(request).await;
    }
    let answer = AbortOnDropHandle::new(background.spawn(next.run(request))).await;
    answer.unwrap_or_else(|_| ApiError::unavailable("The request could not be completed.").into_response())
}

#[cfg(test)]
mod tests {
    use reqwest::Method;

    use super::*;

    #[test]
    fn only_plain_reads_are_answered_in_front() {
        let Runtimes { front, background } = Runtimes::start().unwrap();
        let listener = background.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        let stop = CancellationToken::new();
        let routes = Router::new().fallback(async || (std::thread::current().name() == Some("front")).to_string());
        let handle = front.handle().clone();
        let stopped = stop.clone();
        let serving = background.spawn(async move { serve(&handle, listener, routes, stopped).await });
        let client = reqwest::blocking::Client::builder().no_proxy().build().unwrap();
        let in_front = |method, path| {
            client.request(method, format!("http://{address}{BASE_PATH}{path}")).send().unwrap().text().unwrap()
        };
        assert_eq!(in_front(Method::GET, "/search"), "true");
        assert_eq!(in_front(Method::POST, "/1/indexes/*/queries"), "true");
        assert_eq!(in_front(Method::POST, "/listings/batch"), "false");
        assert_eq!(in_front(Method::GET, "/admin/status"), "false");
        stop.cancel();
        background.block_on(serving).unwrap().unwrap();
    }
}
