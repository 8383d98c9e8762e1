//! Serves a router behind API Gateway, and keeps the sandbox awake for work that follows a response.

use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use axum::Router;
use axum::body::HttpBody;
use axum::response::{IntoResponse, Response};
use lambda_extension::Extension;
use lambda_http::request::RequestContext;
use lambda_http::{Adapter, Request, RequestExt, service_fn};
use lambda_runtime::Runtime;
use nearby_domain::{Code, Problem};
use nearby_http::{ApiError, BASE_PATH, guarded};
use tokio::sync::Semaphore;
use tower::ServiceExt;
use tower::util::MapFutureLayer;

use crate::Aws;

/// Billed, and counted against the function's timeout.
const LONGEST_BACKGROUND_WORK: Duration = Duration::from_millis(2_500);
/// Lambda takes 6 MB once the body has been escaped into its envelope, which can double it.
const MOST_RESPONSE_BYTES: u64 = 3_000_000;

/// Signals the end of an invocation however it ends, even in a panic or an event that cannot be decoded.
struct Invocation(Arc<Semaphore>);

impl Drop for Invocation {
    fn drop(&mut self) {
        self.0.add_permits(1);
    }
}

pub async fn serve_http(aws: &Aws, routes: Router) -> anyhow::Result<()> {
    let routes = guarded(Router::new().nest(BASE_PATH, routes));
    let ended = Arc::new(Semaphore::new(0));
    let endings = ended.clone();
    let background = aws.background.clone();
    // Lambda freezes the sandbox only once every extension has asked for the next event.
    let hold_sandbox = service_fn(move |_| {
        let background = background.clone();
        let endings = endings.clone();
        async move {
            endings.acquire().await?.forget();
            background.finish(LONGEST_BACKGROUND_WORK).await;
            Ok::<(), lambda_runtime::Error>(())
        }
    });
    let extension =
        Extension::new().with_extension_name("background").with_events(&["INVOKE"]).with_events_processor(hold_sandbox);
    let extension = extension.register().await.map_err(|error| anyhow!("the extension cannot register: {error}"))?;

    let handler = routes.into_service().map_request(as_routed).map_response(within_size);
    let signal_end = MapFutureLayer::new(move |invocation| {
        let signal = Invocation(ended.clone());
        async move {
            let _signal = signal;
            invocation.await
        }
    });
    let runtime = Runtime::new(Adapter::from(handler)).layer(signal_end);
    tokio::try_join!(runtime.run(), extension.run()).map(drop).map_err(|error| anyhow!(error))
}

/// Takes the stage or a custom domain's base path off the front, and logs under the gateway's request id.
fn as_routed(mut request: Request) -> Request {
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    if let Some(uri) = request.uri().path().find(BASE_PATH).and_then(|start| target[start..].parse().ok()) {
        *request.uri_mut() = uri;
    }
    let gateway_id = match request.request_context_ref() {
        Some(RequestContext::ApiGatewayV1(context)) => context.request_id.as_deref(),
        Some(RequestContext::ApiGatewayV2(context)) => context.request_id.as_deref(),
        _ => None,
    };
    if let Some(id) = gateway_id.and_then(|id| id.parse().ok()) {
        request.headers_mut().entry("x-request-id").or_insert(id);
    }
    request
}

fn within_size(response: Response) -> Response {
    if response.body().size_hint().lower() <= MOST_RESPONSE_BYTES {
        return response;
    }
    let message = format!("The answer would have more than {MOST_RESPONSE_BYTES} bytes. Ask for fewer at a time.");
    ApiError::from(Problem::new(Code::TooLarge, message)).into_response()
}
