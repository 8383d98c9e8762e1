//! Nearby's photos function. It alone links the image libraries, so that the other functions stay small.

mod app;
mod download;
mod restore;
mod upload;

pub use app::PhotosApp;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub fn routes() -> OpenApiRouter<PhotosApp> {
    OpenApiRouter::new()
        .routes(routes!(upload::upload_image))
        .routes(routes!(download::get_image))
        .routes(routes!(restore::restore_image))
}
