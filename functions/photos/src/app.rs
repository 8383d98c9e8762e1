//! The state that the photo routes share.

use std::sync::Arc;

use nearby_http::{ApiError, App};
use nearby_photos_core::{FilesError, PhotoFiles};
use tokio::sync::Semaphore;

/// Each holds a whole picture in memory. Further uploads wait their turn.
const CONVERSIONS_AT_ONCE: usize = 2;

#[derive(Clone)]
pub struct PhotosApp {
    pub(crate) app: App,
    pub(crate) files: Arc<dyn PhotoFiles>,
    pub(crate) conversions: Arc<Semaphore>,
}

impl PhotosApp {
    pub fn new(app: App, files: Arc<dyn PhotoFiles>) -> Self {
        Self { app, files, conversions: Arc::new(Semaphore::new(CONVERSIONS_AT_ONCE)) }
    }
}

impl AsRef<App> for PhotosApp {
    fn as_ref(&self) -> &App {
        &self.app
    }
}

pub(crate) fn files_failed(error: FilesError) -> ApiError {
    tracing::error!(%error, "the photos' files failed");
    match error {
        FilesError::DiskFull => ApiError::unavailable(nearby_http::DISK_IS_FULL).retry_after(30),
        FilesError::Unavailable(_) => ApiError::unavailable("Pictures are unavailable. Try again shortly."),
    }
}
