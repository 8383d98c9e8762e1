//! What crawlers and link previews read: a listing's page, the sitemap and robots.txt.
//!
//! They are routes of the API under `/pages`, so that they reach Lambda as every route does. Visitors get them at the
//! site's root: from CloudFront, which adds the prefix, or from [`at_root`].

mod html;
mod site;
mod sitemap;
mod structured_data;

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use nearby_domain::Listing;
use nearby_http::{ApiResult, App, ListingPath};
pub use site::SiteUrl;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use self::site::Site;
use self::sitemap::KEPT_FOR_AN_HOUR;
use crate::read::visible;

/// As long as the API's own answer, so that a listing which is taken down leaves both at once.
const PAGE_KEEPING: &str = "public, max-age=0, s-maxage=1";
/// Private pages, and searches, whose filters combine without end.
const NOT_FOR_CRAWLERS: [&str; 4] = ["/dashboard", "/sign-in", "/auth/", "/?"];

pub(crate) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(listing_page, listing_page_headers))
        .routes(routes!(sitemap::sitemap))
        .routes(routes!(robots))
}

pub fn at_root() -> Router<App> {
    Router::new()
        .route("/listings/{type}/{id}", get(listing_page))
        .route("/sitemap.xml", get(sitemap::sitemap))
        .route("/robots.txt", get(robots))
}

/// The web app's page for a listing, with its metadata
///
/// A listing that is not public gets the bare app, marked `noindex`, in which its owner can still open it.
#[utoipa::path(get, path = "/pages/listings/{type}/{id}", tag = "pages", params(ListingPath),
    responses((status = 200, description = "The page.", body = String, content_type = "text/html")),
)]
async fn listing_page(State(app): State<App>, site: Site, path: ApiResult<ListingPath>) -> Response {
    let page = match public_listing(&app, path.ok()).await {
        Ok(Some(listing)) => html::listing_page(&listing, &site),
        Ok(None) => html::unlisted_page(),
        // A crawler comes back later, and a visitor still gets the app.
        Err(_) => return (StatusCode::SERVICE_UNAVAILABLE, Html(html::bare_page())).into_response(),
    };
    ([(header::CACHE_CONTROL, PAGE_KEEPING)], Html(page)).into_response()
}

/// The headers of that page, which link previews ask for first
#[utoipa::path(head, path = "/pages/listings/{type}/{id}", tag = "pages", params(ListingPath),
    responses((status = 200, description = "As for GET.")),
)]
async fn listing_page_headers(app: State<App>, site: Site, path: ApiResult<ListingPath>) -> Response {
    listing_page(app, site, path).await
}

async fn public_listing(app: &App, path: Option<ListingPath>) -> ApiResult<Option<Listing>> {
    let Some(path) = path else { return Ok(None) };
    let (mut found, _) = visible(app, None, &[path.id]).await?;
    Ok(found.remove(&path.id).filter(|listing| listing.kind == path.kind))
}

/// The site's robots.txt
#[utoipa::path(get, path = "/pages/robots.txt", tag = "pages",
    responses((status = 200, description = "It names the sitemap.", body = String, content_type = "text/plain")),
)]
async fn robots(site: Site) -> impl IntoResponse {
    let rules = NOT_FOR_CRAWLERS.map(|path| format!("Disallow: {path}\n")).concat();
    let text = format!("User-agent: *\n{rules}\nSitemap: {}\n", site.url("/sitemap.xml"));
    ([(header::CACHE_CONTROL, KEPT_FOR_AN_HOUR)], text)
}
