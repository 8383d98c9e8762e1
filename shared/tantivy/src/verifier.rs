//! Finds damage in the files of one index: at start-up, and again and again while it is served.

use std::collections::HashMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use serde_json::Value;
use tantivy::fastfield::AliveBitSet;
use tantivy::index::SegmentComponent;
use tantivy::{Index, IndexMeta, SegmentMeta, TantivyError};

use crate::cards::CardsWriter;
use crate::checksum::{damaged, open_file, verify_file};
use crate::schema::Fields;
use crate::side_file::{self, take_count};

const META_FILE: &str = "meta.json";
/// A failing disk changes bytes without changing a file's date, so only reading everything finds that.
const FULL_CHECK_EVERY: Duration = Duration::from_mins(10);
/// Keeps searches that fail for another reason from causing one full check after another.
const SUSPICIOUS_CHECK_EVERY: Duration = Duration::from_secs(10);
/// `EIO`, which has no `ErrorKind`.
const UNREADABLE_SECTOR: i32 = 5;

#[derive(PartialEq)]
struct FileVersion {
    bytes: u64,
    modified: SystemTime,
}

pub struct Verifier {
    index: Index,
    folder: PathBuf,
    verified: HashMap<PathBuf, FileVersion>,
    last_full_check: Instant,
    is_suspicious: bool,
}

/// Whether the files are at fault, rather than something passing such as a lack of file handles.
pub fn is_damage(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::InvalidData | ErrorKind::UnexpectedEof | ErrorKind::NotFound)
        || (cfg!(unix) && error.raw_os_error() == Some(UNREADABLE_SECTOR))
}

impl Verifier {
    pub fn new(index: Index, folder: PathBuf) -> Self {
        Self { index, folder, verified: HashMap::new(), last_full_check: Instant::now(), is_suspicious: false }
    }

    /// Brings the next full check forward, after a search or a write has failed.
    pub fn suspect(&mut self) {
        self.is_suspicious = true;
    }

    /// Reads the files that are new or have changed, or all of them when a full check is due. It blocks.
    pub fn check(&mut self) -> io::Result<()> {
        let interval = if self.is_suspicious { SUSPICIOUS_CHECK_EVERY } else { FULL_CHECK_EVERY };
        if self.last_full_check.elapsed() >= interval {
            self.verified.clear();
            self.last_full_check = Instant::now();
            self.is_suspicious = false;
        }
        let Some(meta) = self.read_meta().map_err(in_file(Path::new(META_FILE)))? else { return Ok(()) };
        let files = files_of(&meta);
        self.verified.retain(|file, _| files.contains(file));
        let mut has_changed = false;
        // Tantivy deletes no file of a segment for as long as `meta` lives.
        for file in files {
            has_changed |= self.check_file(&file).map_err(in_file(&file))?;
        }
        if has_changed {
            meta.segments.iter().try_for_each(|it| self.check_counts(it)).map_err(in_file(Path::new(META_FILE)))?;
        }
        Ok(())
    }

    /// Returns whether the file was new or changed.
    fn check_file(&mut self, file: &Path) -> io::Result<bool> {
        let path = self.folder.join(file);
        let metadata = fs::metadata(&path)?;
        let version = FileVersion { bytes: metadata.len(), modified: metadata.modified()? };
        if self.verified.get(file) == Some(&version) {
            return Ok(false);
        }
        if file != Path::new(META_FILE) {
            verify_file(&path)?;
        }
        self.verified.insert(file.to_owned(), version);
        Ok(true)
    }

    /// The list of segments has no checksum, so it is checked for sense. `None` if a commit replaced it meanwhile.
    fn read_meta(&self) -> io::Result<Option<IndexMeta>> {
        let text = fs::read(self.folder.join(META_FILE))?;
        let written: Value = serde_json::from_slice(&text).map_err(damaged)?;
        let meta = self.index.load_metas().map_err(|error| match error {
            TantivyError::DataCorruption(_) => damaged("it is no list of segments"),
            other => io::Error::other(other),
        })?;
        if fs::read(self.folder.join(META_FILE))? != text {
            return Ok(None);
        }
        // Tantivy skips a key that it does not know, such as a misspelt `deletes`.
        let has_known_keys = serde_json::to_value(&meta)? == written;
        let is_in_order = meta.segments.iter().all(|segment| segment.delete_opstamp() <= Some(meta.opstamp));
        if !has_known_keys || !is_in_order || meta.schema != Fields::new().schema {
            return Err(damaged("it does not describe this index"));
        }
        Ok(Some(meta))
    }

    fn check_counts(&self, segment: &SegmentMeta) -> io::Result<()> {
        let body = |component| open_file(&self.folder.join(segment.relative_path(component))).map(|file| file.1);
        let cards = body(side_file::component::<CardsWriter>())?;
        let documents = take_count(&mut cards.slice_from_end(size_of::<u32>()).read_bytes()?)?;
        let alive = match segment.delete_opstamp() {
            Some(_) => AliveBitSet::open(body(SegmentComponent::Delete)?.read_bytes()?).num_alive_docs(),
            None => documents,
        };
        if documents != segment.max_doc() as usize || documents != alive + segment.num_deleted_docs() as usize {
            return Err(damaged("it miscounts a segment's documents"));
        }
        Ok(())
    }
}

fn files_of(meta: &IndexMeta) -> Vec<PathBuf> {
    // Tantivy lists these two kinds whether they exist or not.
    let is_optional = |file: &PathBuf| file.extension().is_some_and(|it| it == "del" || it == "temp");
    let data = meta.list_segment_files().into_iter().filter(|file| !is_optional(file));
    let with_deletions = meta.segments.iter().filter(|segment| segment.delete_opstamp().is_some());
    let deletions = with_deletions.map(|segment| segment.relative_path(SegmentComponent::Delete));
    data.chain(deletions).chain([META_FILE.into()]).collect()
}

fn in_file(file: &Path) -> impl FnOnce(io::Error) -> io::Error {
    move |error| {
        let kind = if is_damage(&error) { ErrorKind::InvalidData } else { error.kind() };
        io::Error::new(kind, format!("{}: {error}", file.display()))
    }
}
