//! The place of photos' files: a folder in `nearby serve`, and a bucket on AWS.

use async_trait::async_trait;
use bytes::Bytes;
use nearby_domain::ids::PhotoId;
use nearby_domain::photo::PhotoFile;
use nearby_jobs::JobError;

#[async_trait]
pub trait PhotoFiles: Send + Sync {
    /// The file appears whole or not at all.
    async fn put(&self, id: PhotoId, file: PhotoFile, jpeg: Bytes) -> Result<(), FilesError>;

    async fn get(&self, id: PhotoId, file: PhotoFile) -> Result<Option<Bytes>, FilesError>;

    /// Succeeds also if there is no such file.
    async fn delete(&self, id: PhotoId, file: PhotoFile) -> Result<(), FilesError>;
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum FilesError {
    #[error("the disk is full")]
    DiskFull,
    #[error("the photos' files are unavailable: {0}")]
    Unavailable(String),
}

impl From<FilesError> for JobError {
    fn from(error: FilesError) -> Self {
        Self::Unavailable(error.to_string())
    }
}
