//! Lets other sites' pages call the routes of Algolia's protocol. On AWS, API Gateway does this.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use nearby_http::algolia::is_algolia_route;
use url::Url;

const ANY_ORIGIN: &str = "*";
const PREFLIGHT_KEPT_SECONDS: u32 = 7_200;

#[derive(Debug, clap::Args)]
pub struct CrossOriginArgs {
    /// The sites whose pages may search through Algolia's protocol, with commas; * for all, empty for none
    #[arg(long, env = "NEARBY_ALLOWED_ORIGINS", default_value = ANY_ORIGIN, value_name = "ORIGINS")]
    #[arg(value_delimiter = ',', value_parser = origin)]
    allowed_origins: Vec<String>,
}

/// As a browser spells it.
fn origin(text: &str) -> Result<String, &'static str> {
    let text = text.trim();
    if text.is_empty() || text == ANY_ORIGIN {
        return Ok(text.to_owned());
    }
    let origin = Url::parse(text).ok().map(|url| url.origin()).filter(url::Origin::is_tuple);
    origin.map(|origin| origin.ascii_serialization()).ok_or("must be * or an origin such as https://shop.example")
}

impl CrossOriginArgs {
    pub fn around(&self, routes: Router) -> Router {
        routes.layer(from_fn_with_state(Arc::from(self.allowed_origins.as_slice()), allow))
    }
}

async fn allow(State(allowed): State<Arc<[String]>>, request: Request, next: Next) -> Response {
    if !is_algolia_route(request.uri()) {
        return next.run(request).await;
    }
    let origin = match allowed.iter().any(|origin| origin == ANY_ORIGIN) {
        true => Some(HeaderValue::from_static(ANY_ORIGIN)),
        false => request.headers().get(header::ORIGIN).filter(|given| allowed.iter().any(|it| it == *given)).cloned(),
    };
    let mut response = if request.method() == Method::OPTIONS { preflight(&request) } else { next.run(request).await };
    let headers = response.headers_mut();
    headers.extend(origin.map(|origin| (header::ACCESS_CONTROL_ALLOW_ORIGIN, origin)));
    headers.append(header::VARY, HeaderValue::from_static("Origin"));
    response
}

/// Any header is allowed, since these routes act on none.
fn preflight(request: &Request) -> Response {
    let mut response = StatusCode::NO_CONTENT.into_response();
    let headers = response.headers_mut();
    let asked = request.headers().get(header::ACCESS_CONTROL_REQUEST_HEADERS).cloned();
    headers.extend(asked.map(|asked| (header::ACCESS_CONTROL_ALLOW_HEADERS, asked)));
    headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("POST"));
    headers.insert(header::ACCESS_CONTROL_MAX_AGE, PREFLIGHT_KEPT_SECONDS.into());
    response
}
