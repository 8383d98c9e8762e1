//! Photos' files in the data folder.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use async_trait::async_trait;
use axum::body::Bytes;
use nearby_domain::ids::PhotoId;
use nearby_domain::photo::PhotoFile;
use nearby_photos_core::{FilesError, PhotoFiles};

/// The extension of a file that is still being written.
const UNFINISHED: &str = "part";

pub struct PhotoFolder(PathBuf);

impl PhotoFolder {
    pub fn at(path: PathBuf) -> Self {
        Self(path)
    }

    /// The random end of the id spreads the files over 256 folders.
    fn path(&self, id: PhotoId, file: PhotoFile) -> PathBuf {
        self.0.join(format!("{:02x}", id.as_u128() as u8)).join(format!("{id}-{}", file.name()))
    }

    pub fn read(&self, id: PhotoId, file: PhotoFile) -> io::Result<Option<Vec<u8>>> {
        unless_missing(fs::read(self.path(id, file)))
    }
}

fn unless_missing<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let unfinished = path.with_extension(UNFINISHED);
    let mut file = File::create(&unfinished)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    fs::rename(unfinished, path)?;
    // The new name must outlast a power cut too.
    #[cfg(unix)]
    File::open(folder)?.sync_all()?;
    Ok(())
}

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> io::Result<T> + Send + 'static) -> Result<T, FilesError> {
    let outcome = tokio::task::spawn_blocking(work).await.unwrap_or_else(|error| Err(error.into()));
    outcome.map_err(|error| match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => FilesError::DiskFull,
        _ => FilesError::Unavailable(error.to_string()),
    })
}

#[async_trait]
impl PhotoFiles for PhotoFolder {
    async fn put(&self, id: PhotoId, file: PhotoFile, jpeg: Bytes) -> Result<(), FilesError> {
        let path = self.path(id, file);
        off_thread(move || write_whole(&path, &jpeg)).await
    }

    async fn get(&self, id: PhotoId, file: PhotoFile) -> Result<Option<Bytes>, FilesError> {
        let path = self.path(id, file);
        Ok(off_thread(move || unless_missing(fs::read(path))).await?.map(Bytes::from))
    }

    async fn delete(&self, id: PhotoId, file: PhotoFile) -> Result<(), FilesError> {
        let path = self.path(id, file);
        off_thread(move || {
            unless_missing(fs::remove_file(path.with_extension(UNFINISHED)))?;
            unless_missing(fs::remove_file(path)).map(drop)
        })
        .await
    }
}
