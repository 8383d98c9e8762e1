//! Serves a photo's file. Behind CloudFront this is never called, since the bucket answers the same path.

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use nearby_domain::Problem;
use nearby_domain::ids::PhotoId;
use nearby_domain::photo::{self, PhotoFile};
use nearby_http::{ApiResult, Segments};

use crate::app::{PhotosApp, files_failed};

/// Get an uploaded picture
///
/// Anyone who has its address may.
#[utoipa::path(get, path = "/images/{id}/{file}", tag = "images",
    params(("id" = String, Path), ("file" = inline(PhotoFile), Path)),
    responses((status = 200, description = "The picture, which never changes.", content_type = "image/jpeg")),
)]
pub async fn get_image(
    State(app): State<PhotosApp>,
    Segments((id, file)): Segments<(PhotoId, PhotoFile)>,
) -> ApiResult {
    let jpeg = app.files.get(id, file).await.map_err(files_failed)?.ok_or_else(|| Problem::not_found("picture"))?;
    Ok(([(header::CONTENT_TYPE, photo::CONTENT_TYPE), (header::CACHE_CONTROL, photo::CACHE_CONTROL)], jpeg)
        .into_response())
}
