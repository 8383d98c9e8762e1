//! The files of the built app.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};

/// Vite names everything under it by its content.
pub const ASSETS: &str = "assets/";

static FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

pub struct File {
    path: &'static str,
    plain: &'static [u8],
    gzipped: Option<&'static [u8]>,
}

impl File {
    pub fn at(path: &str) -> Option<&'static Self> {
        FILES.iter().find(|file| file.path == path)
    }

    pub fn response(&self, request: &HeaderMap) -> Response {
        let keeping = if self.path.starts_with(ASSETS) { "public, max-age=31536000, immutable" } else { "no-cache" };
        let headers = [
            (header::CONTENT_TYPE, self.media_type()),
            (header::CACHE_CONTROL, keeping),
            (header::VARY, "accept-encoding"),
        ];
        match self.gzipped.filter(|_| accepts_gzip(request)) {
            Some(gzipped) => (headers, [(header::CONTENT_ENCODING, "gzip")], gzipped).into_response(),
            None => (headers, self.plain).into_response(),
        }
    }

    fn media_type(&self) -> &'static str {
        match self.path.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("json") => "application/json",
            Some("svg") => "image/svg+xml",
            Some("png") => "image/png",
            Some("woff2") => "font/woff2",
            _ => "application/octet-stream",
        }
    }
}

fn accepts_gzip(request: &HeaderMap) -> bool {
    let accepted = request.get(header::ACCEPT_ENCODING).map(HeaderValue::to_str).and_then(Result::ok);
    accepted.unwrap_or_default().split(',').any(|entry| {
        let (coding, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
        coding.trim() == "gzip" && weight.trim().trim_start_matches("q=").parse::<f32>().is_ok_and(|q| q > 0.0)
    })
}
