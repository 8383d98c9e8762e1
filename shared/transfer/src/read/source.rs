//! A file, a pipe or a gzip stream as plain bytes that can be read more than once.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::read::MultiGzDecoder;

use crate::limits::{MB, ROW_BYTES, UNPACK_FREELY_BYTES, UNPACK_RATIO};

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

pub struct Source(File);

impl Source {
    /// Opens `path`, or standard input for `-`. Pipes and gzip are copied to a temporary file.
    pub fn open(path: &Path, limit: u64) -> Result<Self> {
        let mut source = if path == Path::new("-") {
            Self::spool(io::stdin().lock(), limit, None)?
        } else {
            Self::file(path, limit)?
        };
        if source.head(2)? == GZIP_MAGIC {
            let packed_bytes = source.bytes()?;
            source = Self::spool(MultiGzDecoder::new(source.rewound()?), limit, Some(packed_bytes))
                .context("cannot unpack the gzip file")?;
            ensure!(source.head(2)? != GZIP_MAGIC, "the file is gzipped more than once; unpack it first");
        }
        ensure!(source.bytes()? > 0, "the file is empty");
        Ok(source)
    }

    fn file(path: &Path, limit: u64) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "{} is a folder, not a file", path.display());
        if !metadata.is_file() {
            return Self::spool(file, limit, None);
        }
        ensure!(metadata.len() <= limit, "the file is over the limit of {} MB", limit / MB);
        Ok(Self(file))
    }

    fn spool(input: impl Read, limit: u64, packed_bytes: Option<u64>) -> Result<Self> {
        let mut file = tempfile::tempfile().context("cannot make a temporary file (set TMPDIR)")?;
        Allowance::new(limit, packed_bytes).copy(input, &mut file)?;
        Ok(Self(file))
    }

    pub fn bytes(&self) -> Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    /// The file from its start. All readers share one position, so use one at a time.
    pub fn rewound(&self) -> Result<&File> {
        (&self.0).rewind()?;
        Ok(&self.0)
    }

    pub fn head(&self, bytes: u64) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.rewound()?.take(bytes).read_to_end(&mut head)?;
        Ok(head)
    }
}

/// How much a stream of unknown length may yield before it is refused.
pub struct Allowance {
    limit: u64,
    packed_bytes: Option<u64>,
    used: u64,
}

impl Allowance {
    pub fn new(limit: u64, packed_bytes: Option<u64>) -> Self {
        Self { limit, packed_bytes, used: 0 }
    }

    pub fn copy(&mut self, mut input: impl Read, output: &mut impl Write) -> Result<()> {
        let mut chunk = vec![0; 64 * 1024];
        let mut unbroken = 0;
        loop {
            let length = input.read(&mut chunk)?;
            if length == 0 {
                return Ok(());
            }
            // No row of CSV, JSON or sheet XML ends without one of these. UTF-16 doubles a row's size.
            let has_break = b"\n\r}>".iter().any(|mark| chunk[..length].contains(mark));
            unbroken = if has_break { 0 } else { unbroken + length };
            ensure!(unbroken <= 2 * ROW_BYTES, "a row is over the limit of {} MB", ROW_BYTES as u64 / MB);
            self.spend(length as u64)?;
            output.write_all(&chunk[..length]).context("cannot write a temporary file (set TMPDIR)")?;
        }
    }

    fn spend(&mut self, bytes: u64) -> Result<()> {
        self.used += bytes;
        ensure!(self.used <= self.limit, "the data is over the limit of {} MB", self.limit / MB);
        ensure!(
            self.packed_bytes.is_none_or(|packed| self.used <= UNPACK_FREELY_BYTES.max(packed * UNPACK_RATIO)),
            "it unpacks to over {UNPACK_RATIO} times its size, which is the limit past {} MB",
            UNPACK_FREELY_BYTES / MB
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::FILE_BYTES;

    #[test]
    fn an_endless_line_is_refused() {
        let error = Allowance::new(FILE_BYTES, None).copy(io::repeat(b'a'), &mut io::sink()).unwrap_err();
        assert_eq!(error.to_string(), "a row is over the limit of 4 MB");
    }

    #[test]
    fn an_archive_that_unpacks_without_end_is_refused() {
        let error = Allowance::new(FILE_BYTES, Some(1000)).copy(io::repeat(b'\n'), &mut io::sink()).unwrap_err();
        assert!(error.to_string().contains("200 times its size"), "{error}");
    }
}
