//! Takes in the files of a backup's photos. Their records arrive with all others.

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nearby_domain::backup::BackupPhoto;
use nearby_domain::problem::excerpt;
use nearby_domain::{Code, Problem, limits};
use nearby_http::{Admin, ApiResult, read_bytes};
use nearby_photo_codec::MOST_STORED_BYTES;

use crate::app::{PhotosApp, files_failed};

/// Write one picture of a backup
///
/// It is stored as it is, under its old address. `nearby restore` calls this.
#[utoipa::path(post, path = "/admin/images", tag = "admin", security(("bearer" = [])), request_body = BackupPhoto,
    responses((status = 204, description = "It is stored.")),
)]
pub async fn restore_image(State(app): State<PhotosApp>, _: Admin, body: Body) -> ApiResult<StatusCode> {
    let body = read_bytes(body, limits::PHOTO_BYTES).await?;
    let BackupPhoto { photo_id, file, jpeg } = serde_json::from_slice(&body).map_err(|error| {
        let message = format!("The body must be a picture of a backup: {}", excerpt(&error.to_string()));
        Problem::new(Code::MalformedJson, message)
    })?;
    let is_stored_jpeg = |jpeg: &Vec<u8>| jpeg.starts_with(b"\xff\xd8\xff") && jpeg.len() <= MOST_STORED_BYTES;
    let jpeg = STANDARD.decode(jpeg).ok().filter(is_stored_jpeg).ok_or_else(|| {
        Problem::invalid("jpeg", format!("must be a JPEG of at most {MOST_STORED_BYTES} bytes, in base64"))
    })?;
    app.files.put(photo_id, file, jpeg.into()).await.map_err(files_failed)?;
    Ok(StatusCode::NO_CONTENT)
}
