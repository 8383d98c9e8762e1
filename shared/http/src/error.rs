//! Errors as responses. A dependency's own words go to the log and never to the client.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use nearby_domain::{Code, Problem};
use nearby_index::IndexError;
use nearby_store::{MaybeConflict, StoreError};

use crate::disk::DISK_IS_FULL;

pub type ApiResult<T = Response> = Result<T, ApiError>;

#[derive(Clone, Debug)]
pub struct ApiError {
    pub problem: Problem,
    retry_after_seconds: Option<i64>,
    /// Someone else wrote first, and reading again may help.
    lost_race: bool,
}

impl ApiError {
    pub fn unavailable(message: &str) -> Self {
        Problem::new(Code::Unavailable, message).into()
    }

    pub fn retry_after(self, seconds: i64) -> Self {
        Self { retry_after_seconds: Some(seconds), ..self }
    }
}

impl From<Problem> for ApiError {
    fn from(problem: Problem) -> Self {
        Self { retry_after_seconds: (problem.code == Code::Unavailable).then_some(1), problem, lost_race: false }
    }
}

impl From<StoreError> for ApiError {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Conflict => Self {
                lost_race: true,
                ..Problem::new(Code::Conflict, "Others are changing the same thing. Try again.").into()
            },
            StoreError::BadCursor => Problem::invalid("cursor", "must be the `next_cursor` of this same list").into(),
            StoreError::Unavailable(_) | StoreError::Unreadable(_) => {
                tracing::error!(%error, "the table failed");
                if error.is_disk_full() {
                    return Self::unavailable(DISK_IS_FULL).retry_after(30);
                }
                Self::unavailable("The database is unavailable. Try again shortly.")
            }
        }
    }
}

impl From<IndexError> for ApiError {
    fn from(error: IndexError) -> Self {
        tracing::error!(%error, "the index failed");
        Self::unavailable(match error {
            IndexError::Missing => "The search index is still being created. Try again in a minute.",
            _ => "Search is unavailable. Try again shortly.",
        })
    }
}

impl MaybeConflict for ApiError {
    fn is_conflict(&self) -> bool {
        self.lost_race
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.problem.code.status()).unwrap_or(StatusCode::BAD_REQUEST);
        let mut response = (status, [(header::CACHE_CONTROL, "no-store")], Json(self.problem.body())).into_response();
        let headers = response.headers_mut();
        headers.extend(self.retry_after_seconds.map(|seconds| (header::RETRY_AFTER, HeaderValue::from(seconds))));
        if status == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}
