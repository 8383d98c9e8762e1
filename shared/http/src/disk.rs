//! Whether the server's own disk is full. Only `nearby serve` has one.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

pub const DISK_IS_FULL: &str = "The server's disk is full. Writes work again once there is room.";

/// A server shares it with its routes as an `axum::Extension`. Without that, as on Lambda, the disk is never full.
#[derive(Clone, Debug, Default)]
pub struct DiskStatus {
    is_full: Arc<AtomicBool>,
}

impl DiskStatus {
    pub fn is_full(&self) -> bool {
        self.is_full.load(Ordering::Relaxed)
    }

    pub fn set_full(&self, is_full: bool) {
        self.is_full.store(is_full, Ordering::Relaxed);
    }

    /// A sentence for the operator, while the disk is full.
    pub fn problem(&self) -> Option<String> {
        self.is_full().then(|| DISK_IS_FULL.to_owned())
    }
}

impl<S: Sync> FromRequestParts<S> for DiskStatus {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(parts.extensions.get().cloned().unwrap_or_default())
    }
}
