//! Where the routes of Algolia's protocol differ from the others: they read with POST, and have their own errors.

use axum::Json;
use axum::http::{Method, Uri};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{ApiError, BASE_PATH};

/// At the root, or under the base path.
pub fn is_algolia_route(uri: &Uri) -> bool {
    let path = uri.path();
    path.strip_prefix(BASE_PATH).unwrap_or(path).starts_with("/1/")
}

/// Whether a request changes nothing.
pub fn is_read(method: &Method, uri: &Uri) -> bool {
    method.is_safe() || is_algolia_route(uri)
}

/// Why a request in Algolia's protocol was refused.
#[derive(Serialize, ToSchema)]
pub struct AlgoliaErrorBody {
    message: String,
    status: u16,
}

/// An error that is answered as [`AlgoliaErrorBody`].
pub struct AlgoliaError(ApiError);

impl<E: Into<ApiError>> From<E> for AlgoliaError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for AlgoliaError {
    fn into_response(self) -> Response {
        let body = AlgoliaErrorBody { message: self.0.problem.message.clone(), status: self.0.problem.code.status() };
        (self.0.into_response().into_parts().0, Json(body)).into_response()
    }
}

/// The error in the form that the route's clients expect.
pub(crate) fn refusal(is_algolia: bool, error: ApiError) -> Response {
    if is_algolia { AlgoliaError(error).into_response() } else { error.into_response() }
}
