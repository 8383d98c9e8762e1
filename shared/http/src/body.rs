//! Reads JSON bodies within the limits on size and depth.

use std::time::Duration;

use axum::body::Body;
use axum::extract::{FromRequest, Request};
use bytes::Bytes;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use nearby_domain::{Code, Problem, limits};
use serde_json::Value;

use crate::error::ApiError;

const BODY_TIMEOUT: Duration = Duration::from_secs(15);

/// Any JSON, whatever the content type says. Read it with [`nearby_domain::input::Input`].
pub struct JsonBody(pub Value);

impl<S: Sync> FromRequest<S> for JsonBody {
    type Rejection = ApiError;

    async fn from_request(request: Request, _: &S) -> Result<Self, ApiError> {
        Ok(Self(parse_json(&read_bytes(request.into_body(), limits::BODY_BYTES).await?)?))
    }
}

/// As [`JsonBody`], and no body at all counts as `{}`.
pub struct OptionalJsonBody(pub Value);

impl<S: Sync> FromRequest<S> for OptionalJsonBody {
    type Rejection = ApiError;

    async fn from_request(request: Request, _: &S) -> Result<Self, ApiError> {
        let bytes = read_bytes(request.into_body(), limits::BODY_BYTES).await?;
        Ok(Self(parse_json(if bytes.is_empty() { b"{}" } else { &bytes })?))
    }
}

/// The body without a byte-order mark.
pub async fn read_bytes(body: Body, most: usize) -> Result<Bytes, Problem> {
    let too_slow = |_| Problem::new(Code::RequestTimeout, format!("The body must arrive within {BODY_TIMEOUT:?}."));
    let collected = tokio::time::timeout(BODY_TIMEOUT, Limited::new(body, most).collect()).await.map_err(too_slow)?;
    let bytes =
        collected.map(|collected| collected.to_bytes()).map_err(|error| match error.is::<LengthLimitError>() {
            true => Problem::new(Code::TooLarge, format!("The body may have at most {most} bytes.")),
            false => Problem::new(Code::MalformedJson, "The body broke off."),
        })?;
    Ok(if bytes.starts_with("\u{feff}".as_bytes()) { bytes.slice(3..) } else { bytes })
}

pub fn parse_json(json: &[u8]) -> Result<Value, Problem> {
    let too_deep =
        || Problem::new(Code::MalformedJson, format!("JSON may be nested at most {} deep.", limits::JSON_DEPTH));
    match serde_json::from_slice(json) {
        Ok(value) if depth(&value) <= limits::JSON_DEPTH => Ok(value),
        Ok(_) => Err(too_deep()),
        Err(error) if error.to_string().starts_with("recursion limit") => Err(too_deep()),
        Err(error) => Err(Problem::new(Code::MalformedJson, format!("The body must be JSON in UTF-8: {error}."))),
    }
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
