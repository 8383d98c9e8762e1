//! What surrounds every request: an id, a log line, a time limit, and shedding load.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderValue, Uri, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use futures::FutureExt;
use nearby_domain::message::Origin;
use nearby_domain::{Code, Problem};
use nearby_jobs::{metrics, with_origin};
use tokio::sync::Semaphore;
use tracing::Instrument;

use crate::ApiError;
use crate::algolia::{is_algolia_route, is_read, refusal};

/// API Gateway gives up at 30 s.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(25);
const MOST_READS_AT_ONCE: usize = 256;
const MOST_WRITES_AT_ONCE: usize = 128;
const REQUEST_ID: &str = "x-request-id";

struct RequestSlots {
    reads: Semaphore,
    writes: Semaphore,
}

/// Adds the guards, and JSON answers for unknown paths and methods.
pub fn guarded(routes: Router) -> Router {
    let slots = RequestSlots { reads: Semaphore::new(MOST_READS_AT_ONCE), writes: Semaphore::new(MOST_WRITES_AT_ONCE) };
    let wrong_method = Problem::new(Code::MethodNotAllowed, "This route does not take that method.");
    routes
        .fallback(async |uri: Uri| refusal(is_algolia_route(&uri), Problem::not_found("route").into()))
        .method_not_allowed_fallback(async move |uri: Uri| refusal(is_algolia_route(&uri), wrong_method.into()))
        .layer(from_fn_with_state(Arc::new(slots), guard))
}

/// A caller's own id is kept if it cannot disturb a log or a header.
fn request_id(request: &Request) -> String {
    let is_plain = |id: &&str| {
        (1..=64).contains(&id.len()) && id.bytes().all(|c| c.is_ascii_alphanumeric() || b"-_=".contains(&c))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    given.map_or_else(|| uuid::Uuid::new_v4().to_string(), str::to_owned)
}

async fn guard(State(slots): State<Arc<RequestSlots>>, request: Request, next: Next) -> Response {
    let began = Instant::now();
    let request_id = request_id(&request);
    let method = request.method().clone();
    // The route's pattern is logged, never the path or query: those hold users' text.
    let route = request.extensions().get::<MatchedPath>().cloned();
    let span = tracing::error_span!("request", request_id);
    let is_algolia = is_algolia_route(request.uri());
    let unavailable = |message| refusal(is_algolia, ApiError::unavailable(message));
    let slots = if is_read(&method, request.uri()) { &slots.reads } else { &slots.writes };
    let mut response = match slots.try_acquire() {
        Err(_) => unavailable("The server is too busy. Try again shortly."),
        Ok(_slot) => {
            let origin = Origin { request_id: request_id.clone(), hops: 0 };
            let work = AssertUnwindSafe(with_origin(origin, next.run(request))).catch_unwind().instrument(span);
            match tokio::time::timeout(REQUEST_TIMEOUT, work).await {
                Ok(Ok(response)) => response,
                Ok(Err(_)) => unavailable("The request could not be completed."),
                Err(_) => unavailable("The request took too long; a write may have been made."),
            }
        }
    };
    let route = route.as_ref().map_or("", MatchedPath::as_str);
    let status = response.status().as_u16();
    let elapsed = began.elapsed();
    tracing::info!(target: "request", request_id, %method, route, status, ms = elapsed.as_micros() as f64 / 1e3, "answered");
    metrics::time("Latency", elapsed);
    metrics::flush();
    let headers = response.headers_mut();
    headers.extend(HeaderValue::from_str(&request_id).ok().map(|id| (header::HeaderName::from_static(REQUEST_ID), id)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}
