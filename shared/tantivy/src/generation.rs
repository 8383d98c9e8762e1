//! One index on disk. Each rebuild makes a new generation, in a folder of its own.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;
use nearby_index::{Document, IndexError};
use parking_lot::Mutex;
use tantivy::{Index, IndexBuilder, IndexSettings};
use tokio::sync::oneshot;

use crate::schema::Fields;
use crate::snapshot::Snapshot;
use crate::verifier::Verifier;
use crate::writer::{Request, Writer};

/// A purge rewrites segments, so a larger index gets one less often.
const PURGE_PAUSE_FOR_A_DOCUMENT: Duration = Duration::from_millis(10);
const SHORTEST_PURGE_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PURGE_PAUSE: Duration = Duration::from_mins(20);

pub struct Generation {
    pub name: String,
    snapshot: Arc<ArcSwap<Snapshot>>,
    /// Bounded by the callers, who each wait for their answer.
    requests: Sender<Request>,
    verifier: Mutex<Verifier>,
    has_failed: AtomicBool,
    last_purge: Mutex<Option<Purge>>,
}

#[derive(Clone, Copy)]
struct Purge {
    began: Instant,
    found_deletions: bool,
}

impl Generation {
    pub fn create(folder: &Path, name: &str) -> tantivy::Result<Self> {
        let folder = folder.join(name);
        // An attempt that met a full disk may have left half an index.
        if folder.exists() {
            std::fs::remove_dir_all(&folder)?;
        }
        std::fs::create_dir_all(&folder)?;
        let settings = IndexSettings { docstore_compress_dedicated_thread: false, ..IndexSettings::default() };
        let fields = Fields::new();
        let builder = Index::builder().schema(fields.schema.clone()).settings(settings);
        let builder = fields.plugins().into_iter().fold(builder, IndexBuilder::register_plugin);
        Self::start(builder.create_in_dir(&folder)?, &folder, name)
    }

    pub fn open(folder: &Path, name: &str) -> tantivy::Result<Self> {
        let folder = folder.join(name);
        let mut index = Index::open_in_dir(&folder)?;
        Fields::new().plugins().into_iter().for_each(|plugin| index.register_plugin(plugin));
        Self::start(index, &folder, name)
    }

    fn start(index: Index, folder: &Path, name: &str) -> tantivy::Result<Self> {
        let mut verifier = Verifier::new(index.clone(), folder.to_owned());
        // Tantivy trusts its files, and merely opening a damaged one can end the process.
        verifier.check()?;
        let (snapshot, requests) = Writer::spawn(index)?;
        Ok(Self {
            name: name.to_owned(),
            snapshot,
            requests,
            verifier: Mutex::new(verifier),
            has_failed: AtomicBool::new(false),
            last_purge: Mutex::new(None),
        })
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    pub async fn write(&self, documents: Vec<Document>) -> Result<(), IndexError> {
        let (done, outcome) = oneshot::channel();
        self.requests.send(Request { documents, purges: false, done }).map_err(IndexError::unavailable)?;
        outcome.await.map_err(IndexError::unavailable).flatten().inspect_err(|_| self.note_failure())
    }

    /// Damage may be the cause, so the files are soon checked in full.
    pub fn note_failure(&self) {
        self.has_failed.store(true, Ordering::Relaxed);
    }

    /// It blocks.
    pub fn verify(&self) -> io::Result<()> {
        let mut verifier = self.verifier.lock();
        if self.has_failed.swap(false, Ordering::Relaxed) {
            verifier.suspect();
        }
        verifier.check()
    }

    /// Has the segments with deleted documents rewritten without them, which takes their text off the disk.
    pub fn purge_if_due(&self) {
        let snapshot = self.snapshot();
        let pause = PURGE_PAUSE_FOR_A_DOCUMENT * u32::try_from(snapshot.documents).unwrap_or(u32::MAX);
        let pause = pause.clamp(SHORTEST_PURGE_PAUSE, LONGEST_PURGE_PAUSE);
        let mut last_purge = self.last_purge.lock();
        if last_purge.is_some_and(|last| last.began.elapsed() < pause) {
            return;
        }
        let found_deletions = snapshot.segments.iter().any(|segment| segment.reader.has_deletes());
        // One more round deletes the old files that were still being read during the last.
        if found_deletions || last_purge.is_some_and(|last| last.found_deletions) {
            let (done, _not_awaited) = oneshot::channel();
            let _writer_lives = self.requests.send(Request { documents: Vec::new(), purges: true, done }).is_ok();
        }
        *last_purge = Some(Purge { began: Instant::now(), found_deletions });
    }
}
