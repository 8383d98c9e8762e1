//! Compares a segment's files with the CRC-32 that Tantivy writes at the end of each.

use std::io;
use std::path::Path;

use tantivy::directory::FileSlice;
use tantivy::directory::footer::Footer;
use tantivy::error::DataCorruption;
use tantivy::{HasLen, Index, SegmentReader};

/// The footer's length and its magic number.
const FOOTER_END_BYTES: usize = 8;

pub fn damaged(what: impl std::fmt::Display) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what.to_string())
}

/// Opens a file without mapping it, so that reading all of it does not add to the process's memory.
pub fn open_file(path: &Path) -> io::Result<(Footer, FileSlice)> {
    let file = FileSlice::open(path)?;
    if file.len() < FOOTER_END_BYTES {
        return Err(damaged("it is cut short"));
    }
    Footer::extract_footer(file)
}

pub fn verify_file(path: &Path) -> io::Result<()> {
    let (footer, body) = open_file(path)?;
    footer.is_compatible().map_err(|_| damaged("its version is unknown"))?;
    let mut hasher = crc32fast::Hasher::new();
    for chunk in body.stream_file_chunks() {
        hasher.update(&chunk?);
    }
    if hasher.finalize() == footer.crc { Ok(()) } else { Err(damaged("its checksum is wrong")) }
}

/// A merge would copy damage into a new file with a correct checksum, where nothing could find it.
pub fn verify_merge_sources(index: &Index, sources: &[SegmentReader]) -> tantivy::Result<()> {
    let files = index.directory().list_managed_files();
    for source in sources {
        let prefix = source.segment_id().uuid_string();
        let deletions = source.delete_opstamp().map(|opstamp| format!("{prefix}.{opstamp}.del"));
        for file in &files {
            let name = file.to_string_lossy();
            let is_data = name.starts_with(&prefix) && !name.ends_with(".del") && !name.ends_with(".temp");
            let is_read = is_data || deletions.as_deref() == Some(&*name);
            if is_read && !index.directory().validate_checksum(file)? {
                return Err(DataCorruption::new(file.clone(), "its checksum is wrong".to_owned()).into());
            }
        }
    }
    Ok(())
}
