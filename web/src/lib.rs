//! Nearby's web app, embedded.

mod files;

use axum::http::header::InvalidHeaderValue;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde::Serialize;

use crate::files::{ASSETS, File};

/// Sellers' pictures and map tiles come from anywhere; code and styles only from here.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; \
    img-src 'self' data: http: https:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; connect-src 'self'";

/// What the app reads from `/config.json`.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Config {
    /// The API's root; empty for the app's own origin.
    pub api_url: String,
    pub tile_url: String,
    pub tile_attribution: String,
    pub oidc: Option<Oidc>,
    pub demo: bool,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Oidc {
    pub issuer: String,
    pub client_id: String,
    pub scope: String,
}

/// Answers every path that no other route has. The app may call its own origin and `other_origins`.
pub fn routes(config: Config, other_origins: &[String]) -> Result<Router, InvalidHeaderValue> {
    routes_with(Router::new(), config, other_origins)
}

/// As [`routes`], with `pages` that the server renders under the same policy.
pub fn routes_with(pages: Router, config: Config, other_origins: &[String]) -> Result<Router, InvalidHeaderValue> {
    let policy = HeaderValue::from_str(format!("{POLICY} {}", other_origins.join(" ")).trim_end())?;
    let with_policy = move |mut response: Response| {
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_SECURITY_POLICY, policy.clone());
        // Tile servers ask for the origin; no other site learns what was searched for.
        headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("strict-origin-when-cross-origin"));
        std::future::ready(response)
    };
    Ok(pages
        .route("/config.json", get(async move || Json(config)))
        .route("/", get(file_or_page))
        .route("/{*path}", get(file_or_page))
        .layer(map_response(with_policy)))
}

async fn file_or_page(uri: Uri, headers: HeaderMap) -> Response {
    let path = uri.path().trim_start_matches('/');
    match (File::at(path), File::at("index.html")) {
        (Some(file), _) => file.response(&headers),
        (None, Some(page)) if !path.starts_with(ASSETS) => page.response(&headers),
        (None, Some(_)) => (StatusCode::NOT_FOUND, "There is no such file.\n").into_response(),
        (None, None) => (if path.is_empty() { StatusCode::OK } else { StatusCode::NOT_FOUND }, ABSENCE).into_response(),
    }
}

const ABSENCE: &str = concat!(
    "This build of Nearby has no web app: ",
    env!("NEARBY_WEB_ABSENCE"),
    " when it was compiled.\nPut that right, run `cargo clean -p nearby-web`, and build again.\n",
    "The API works without it, under /api/v1/discovery.\n"
);
