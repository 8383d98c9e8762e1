//! Responses that browsers and CDNs may keep and revalidate.

use axum::Json;
use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use nearby_cache::Source;
use nearby_domain::content::Precision;
use nearby_domain::{Content, Listing};
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use crate::error::ApiResult;

pub fn to_json(value: &impl Serialize) -> Bytes {
    let mut json = Vec::with_capacity(16 * 1024);
    // Writing to memory cannot fail, and no answer has keys that are not text.
    let _infallible = serde_json::to_writer(&mut json, value);
    json.shrink_to_fit();
    json.into()
}

pub fn version_tag(version: u64) -> String {
    format!("\"{version}\"")
}

/// The version and, since viewers of one version see more or less, a digest of what differs between them.
pub fn listing_tag(shown: &Listing) -> String {
    let Content { contact, location, location_precision, .. } = &shown.content;
    if let Some(feed) = &shown.feed {
        return format!("\"{}-{:08x}\"", shown.version, xxh3_64(&to_json(&(contact, location, feed))) as u32);
    }
    if contact.is_none() && *location_precision == Precision::Exact {
        return version_tag(shown.version);
    }
    format!("\"{}-{:08x}\"", shown.version, xxh3_64(&to_json(&(contact, location))) as u32)
}

pub fn content_tag(body: &[u8]) -> String {
    format!("\"{:016x}\"", xxh3_64(body))
}

/// Whether an `If-Match` or `If-None-Match` names the tag. A CDN that compresses may have made it weak.
pub fn names_tag(header: &HeaderValue, tag: &str) -> bool {
    let mut listed =
        header.to_str().unwrap_or_default().split(',').map(|listed| listed.trim().trim_start_matches("W/"));
    listed.any(|listed| listed == "*" || listed.trim_matches('"') == tag.trim_matches('"'))
}

/// The answer to a public read, or 304 if the client has it.
pub fn public_read(request: &HeaderMap, body: Bytes, tag: &str, source: Source) -> Response {
    let is_known = request.get(header::IF_NONE_MATCH).is_some_and(|known| names_tag(known, tag));
    let mut response = Response::new(if is_known { Body::empty() } else { body.into() });
    *response.status_mut() = if is_known { StatusCode::NOT_MODIFIED } else { StatusCode::OK };
    let keeping = match source {
        _ if request.contains_key(header::AUTHORIZATION) => "private, no-cache",
        Source::Stale => "public, no-cache",
        // A change may take two seconds to show: one here, and one in Nearby's own cache.
        Source::Hit | Source::Miss => "public, max-age=0, s-maxage=1",
    };
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static(keeping));
    headers.insert(header::VARY, HeaderValue::from_static("Authorization"));
    headers.insert("x-cache", HeaderValue::from_static(source.name()));
    headers.extend(HeaderValue::from_str(tag).ok().map(|tag| (header::ETAG, tag)));
    response
}

/// The answer to a read that a signed-in user polls. If they have it, it is 304 and `load` never runs.
///
/// Work out the tag first: a body that is newer than its tag is only fetched again, but an older one would be kept.
pub async fn private_read<T: Serialize>(
    request: &HeaderMap,
    tag: &str,
    load: impl Future<Output = ApiResult<T>>,
) -> ApiResult {
    let headers = [(header::ETAG, tag), (header::CACHE_CONTROL, "private, no-cache"), (header::VARY, "Authorization")];
    if request.get(header::IF_NONE_MATCH).is_some_and(|known| names_tag(known, tag)) {
        return Ok((StatusCode::NOT_MODIFIED, headers).into_response());
    }
    Ok((headers, Json(load.await?)).into_response())
}
