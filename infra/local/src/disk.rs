//! Finds out whether the data folder's disk is full.

use std::fs;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use nearby_http::DiskStatus;

/// With less room than this, the disk counts as full.
const PROBE_BYTES: usize = 1 << 20;

#[derive(Clone)]
pub struct Disk {
    folder: PathBuf,
    pub status: DiskStatus,
}

impl Disk {
    pub fn of(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), status: DiskStatus::default() }
    }

    /// Tries a write, because the free space says nothing of quotas and of limits on a file's size. It blocks.
    pub fn refuses_writes(&self) -> bool {
        let no_room = [ErrorKind::StorageFull, ErrorKind::QuotaExceeded, ErrorKind::FileTooLarge];
        self.write_probe().is_err_and(|error| no_room.contains(&error.kind()))
    }

    fn write_probe(&self) -> io::Result<()> {
        let sizes = fs::read_dir(&self.folder)?.filter_map(|entry| Some(entry.ok()?.metadata().ok()?.len()));
        let mut probe = tempfile::tempfile_in(&self.folder)?;
        // The gap takes no room, and shows whether the largest file may still grow.
        probe.seek(SeekFrom::Start(sizes.max().unwrap_or(0)))?;
        probe.write_all(&vec![1; PROBE_BYTES])?;
        probe.sync_data()
    }

    /// Brings the status up to date. It writes to the disk only if that is, or may be, full. It blocks.
    pub fn check(&self) {
        let looks_full = fs4::available_space(&self.folder).is_ok_and(|bytes| bytes < PROBE_BYTES as u64);
        if looks_full || self.status.is_full() {
            self.status.set_full(self.refuses_writes());
        }
    }
}
