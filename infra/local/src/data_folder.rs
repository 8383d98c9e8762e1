//! The folder in which `nearby serve` keeps everything.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use crate::photo_folder::PhotoFolder;

#[derive(Clone, Debug, clap::Args)]
pub struct DataFolder {
    /// Where the listings, the photos, the index and the signing key are kept
    #[arg(long = "data-dir", env = "NEARBY_DATA_DIR", default_value = "nearby-data", value_name = "FOLDER")]
    pub path: PathBuf,
}

/// Held for as long as the folder is in use. The system releases it however the process ends.
pub struct FolderLock(#[expect(dead_code, reason = "closing the file releases the lock")] File);

impl DataFolder {
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned() }
    }

    /// Only its owner may enter a folder made here: it holds contact details and the key.
    pub fn create(&self) -> anyhow::Result<()> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder
            .recursive(true)
            .create(&self.path)
            .with_context(|| format!("the data folder {} cannot be made", self.path.display()))
    }

    pub fn lock(&self) -> anyhow::Result<FolderLock> {
        self.create()?;
        let file = File::create(self.path.join("lock"))
            .with_context(|| format!("{} cannot be written to", self.path.display()))?;
        match file.try_lock() {
            Ok(()) => Ok(FolderLock(file)),
            Err(TryLockError::WouldBlock) => {
                bail!("another nearby is already using the data folder {}", self.path.display())
            }
            Err(TryLockError::Error(error)) => Err(error).context("the data folder cannot be locked"),
        }
    }

    pub fn records(&self) -> PathBuf {
        self.path.join("records.sqlite")
    }

    pub fn index(&self) -> PathBuf {
        self.path.join("index")
    }

    /// The stamp of the last commit to the records that the index has followed. It lies with the index, so that a copy
    /// of that folder takes it along.
    pub fn index_stamp(&self) -> PathBuf {
        self.index().join("records-stamp")
    }

    pub fn photos(&self) -> PhotoFolder {
        PhotoFolder::at(self.path.join("photos"))
    }

    pub fn signing_key(&self) -> PathBuf {
        self.path.join("signing-key")
    }

    /// A new, empty place for the cache: an earlier run may have made changes without announcing them.
    pub fn fresh_cache(&self) -> io::Result<PathBuf> {
        let folder = self.path.join("cache");
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir(&folder)?;
        Ok(folder.join("cache.sqlite"))
    }

    /// Reads a note: a small file in the folder that keeps one setting between runs.
    pub fn note(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.path.join(name)).ok()
    }

    pub fn write_note(&self, name: &str, text: &str) -> io::Result<()> {
        // On a full disk, writing the same text again would lose it.
        if self.note(name).as_deref() == Some(text) {
            return Ok(());
        }
        fs::write(self.path.join(name), text)
    }
}
