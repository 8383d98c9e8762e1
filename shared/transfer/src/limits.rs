//! Every size that a transfer refuses to go past. docs/import-export.md states the same figures.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

pub const MB: u64 = 1 << 20;

/// A file, after unpacking.
pub const FILE_BYTES: u64 = 4096 * MB;
/// A workbook, after unpacking. Lower than a file, because its shared texts are held in memory.
pub const WORKBOOK_BYTES: u64 = 1024 * MB;

/// Well within the 25 s of a request.
const UPLOAD_READING_TIME: Duration = Duration::from_secs(15);

/// The sizes that differ between the command and a server that reads strangers' files.
#[derive(Clone, Copy)]
pub struct FileLimits {
    /// After unpacking.
    pub file_bytes: u64,
    /// After unpacking.
    pub workbook_bytes: u64,
    pub rows: u64,
    /// Of all rows together, by their weight in memory. A workbook can repeat one long text in every cell.
    pub cell_bytes: u64,
    pub sheets: usize,
    deadline: Option<Instant>,
}

impl FileLimits {
    pub const COMMAND: Self = Self {
        file_bytes: FILE_BYTES,
        workbook_bytes: WORKBOOK_BYTES,
        rows: ROWS,
        cell_bytes: u64::MAX,
        sheets: usize::MAX,
        deadline: None,
    };

    /// For a file that the API has just been sent. Its time starts now.
    pub fn for_upload() -> Self {
        let deadline = Some(Instant::now() + UPLOAD_READING_TIME);
        Self { file_bytes: 32 * MB, workbook_bytes: 32 * MB, rows: 10_000, cell_bytes: 64 * MB, sheets: 50, deadline }
    }

    pub fn check_time(&self) -> Result<()> {
        ensure!(
            self.deadline.is_none_or(|deadline| Instant::now() < deadline),
            "reading the file takes over the limit of {} seconds; split it",
            UPLOAD_READING_TIME.as_secs()
        );
        Ok(())
    }
}

/// One row. A listing is far smaller, but a GeoJSON outline can be this large.
pub const ROW_BYTES: usize = 4 * MB as usize;
pub const ROWS: u64 = 5_000_000;
pub const COLUMNS: usize = 2_000;
/// Levels of XML elements, and of categories.
pub const NESTING: usize = 32;
/// The elements in one record of XML, and the attributes of one tag.
pub const RECORD_ELEMENTS: usize = 20_000;
/// In a feed's or a workbook's table of categories, which is held in memory.
pub const CATEGORIES: usize = 100_000;
/// How many rows from the top the header may be.
pub const HEADER_SEARCH_ROWS: usize = 50;

/// How many times its own size an archive may unpack to, once it is past `UNPACK_FREELY_BYTES`.
pub const UNPACK_RATIO: u64 = 200;
pub const UNPACK_FREELY_BYTES: u64 = 128 * MB;

/// Rows of a shop's export that wait in memory for the rest of their product.
pub const WAITING_VARIANT_BYTES: usize = 100 * MB as usize;

/// The specifications that a product's rows add up to, and the values of each.
pub const OPTIONS: usize = 200;
pub const OPTION_VALUES: usize = 200;

/// The rows in one request, which leaves room for the envelope under the server's limit.
pub const BATCH_BYTES: usize = nearby_domain::limits::BATCH_BODY_BYTES - 1024 * 1024;
/// The rows behind one request, which are kept in case they are rejected.
pub const BATCH_SOURCE_BYTES: usize = 16 * MB as usize;

/// A page of an uploaded file, without its notes. An answer on Lambda may have 3 MB.
pub const PAGE_BYTES: usize = 2_000_000;
/// The rows of one listing in such a page.
pub const PAGE_SOURCE_BYTES: usize = 512 * 1024;
