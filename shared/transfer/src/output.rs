//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;

/// Writes a file under another name and renames it at the end, so that a failure leaves the old one as it was.
/// It is gzipped if its name ends in `.gz`, and only its owner can read it: it holds contacts and true locations.
pub fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let cannot_write = || format!("cannot write {}", path.display());
    // A device or a pipe must be written to, not replaced.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return write_to(&File::create(path).with_context(cannot_write)?, path, write);
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let file = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target)).with_context(cannot_write)?;
    write_to(file.as_file(), path, write)?;
    file.as_file().sync_all()?;
    file.persist(&target).with_context(cannot_write)?;
    Ok(())
}

fn write_to(file: &File, path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut output = BufWriter::new(file);
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut packed = GzEncoder::new(&mut output, Compression::fast());
        write(&mut packed)?;
        packed.finish()?;
    } else {
        write(&mut output)?;
    }
    Ok(output.flush()?)
}
