//! The sitemap: one file for a small site, and else an index with a file for each partition of the listings.

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use htmlescape::encode_minimal as escaped;
use nearby_domain::Listing;
use nearby_domain::input::QueryInput;
use nearby_domain::input::rules::WholeNumber;
use nearby_http::{ApiError, ApiResult, App, Query};
use nearby_store::Store;
use nearby_store::listings::{self, PARTITION_COUNT};
use tokio::sync::Semaphore;

use super::site::Site;

pub(super) const KEPT_FOR_AN_HOUR: &str = "public, max-age=0, s-maxage=3600";
const LISTINGS_IN_ONE_FILE: usize = 1_000;
/// Keeps a part within what Lambda can answer.
const LISTINGS_IN_A_PART: usize = 15_000;
const LISTINGS_READ_AT_ONCE: usize = 500;
const NAMESPACE: &str = "http://www.sitemaps.org/schemas/sitemap/0.9";

/// A sitemap reads many records, so crawlers get no more than this share of a process.
static SITEMAPS_AT_ONCE: Semaphore = Semaphore::const_new(2);

#[derive(QueryInput)]
pub struct SitemapQuery {
    /// One of the parts that the index names.
    #[input(WholeNumber(0..=PARTITION_COUNT - 1))]
    part: Option<usize>,
}

/// The site's sitemap
#[utoipa::path(get, path = "/pages/sitemap.xml", tag = "pages", params(SitemapQuery), responses(
    (status = 200, description = "The public listings, or an index of parts.", body = String, content_type = "application/xml"),
))]
pub async fn sitemap(State(app): State<App>, site: Site, Query(params): Query) -> ApiResult {
    let query = SitemapQuery::read(params)?;
    let _turn = SITEMAPS_AT_ONCE.acquire().await.map_err(|_| ApiError::unavailable("The server is stopping."))?;
    let mut urls = Urls { site: &site, xml: String::new(), listings_read: 0 };
    if query.part.unwrap_or(0) == 0 {
        urls.xml = format!("<url><loc>{}</loc></url>\n", escaped(&site.url("/")));
    }
    let xml = match query.part {
        Some(part) => {
            urls.add_partition(app.store(), part, LISTINGS_IN_A_PART).await?;
            document("urlset", &urls.xml)
        }
        None => whole_or_index(app.store(), urls).await?,
    };
    let headers = [(header::CONTENT_TYPE, "application/xml; charset=utf-8"), (header::CACHE_CONTROL, KEPT_FOR_AN_HOUR)];
    Ok((headers, xml).into_response())
}

async fn whole_or_index(store: &Store, mut urls: Urls<'_>) -> ApiResult<String> {
    for part in 0..PARTITION_COUNT {
        urls.add_partition(store, part, LISTINGS_IN_ONE_FILE + 1).await?;
        if urls.listings_read > LISTINGS_IN_ONE_FILE {
            let address = escaped(&urls.site.url("/sitemap.xml"));
            let entry = |part| format!("<sitemap><loc>{address}?part={part}</loc></sitemap>\n");
            return Ok(document("sitemapindex", &String::from_iter((0..PARTITION_COUNT).map(entry))));
        }
    }
    Ok(document("urlset", &urls.xml))
}

fn document(root: &str, entries: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root} xmlns=\"{NAMESPACE}\">\n{entries}</{root}>\n")
}

struct Urls<'a> {
    site: &'a Site,
    xml: String,
    /// Public or not.
    listings_read: usize,
}

impl Urls<'_> {
    /// Adds the partition's public listings, newest first, until `most` have been read in all.
    async fn add_partition(&mut self, store: &Store, number: usize, most: usize) -> ApiResult<()> {
        let range = listings::in_partition(number).descending();
        let now = nearby_domain::now();
        let mut cursor = None;
        while self.listings_read < most {
            let limit = LISTINGS_READ_AT_ONCE.min(most - self.listings_read);
            let page = store.page::<Listing>(&range, cursor.as_deref(), limit).await?;
            self.listings_read += page.records.len();
            for listing in page.records.iter().map(|stored| &stored.value).filter(|listing| listing.is_public(now)) {
                let address = escaped(&self.site.listing_url(listing));
                self.xml += &format!("<url><loc>{address}</loc><lastmod>{:.0}</lastmod></url>\n", listing.updated_at);
            }
            cursor = page.next;
            if cursor.is_none() {
                break;
            }
        }
        Ok(())
    }
}
