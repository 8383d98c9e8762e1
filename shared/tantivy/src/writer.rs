//! One index on disk, and the thread that writes to it. Writes that wait together share a commit.

use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;
use nearby_index::{Document, IndexError};
use rustc_hash::FxHashMap;
use tantivy::{Index, IndexBuilder, IndexReader, IndexSettings, IndexWriter, ReloadPolicy};
use tokio::sync::oneshot;

use crate::merging::Merging;
use crate::schema::Fields;
use crate::snapshot::Snapshot;

const WRITER_MEMORY_BYTES: usize = 64 << 20;
const PAUSE: Duration = Duration::from_millis(500);
/// Longer than the gaps between the commits of a bulk load.
const QUIET_AFTER: Duration = Duration::from_millis(2_500);
const BULK_DOCUMENTS: usize = 500;
const BULK_PATIENCE: Duration = Duration::from_millis(200);
const LONGEST_GATHERING: Duration = Duration::from_secs(3);

struct Request {
    documents: Vec<Document>,
    done: oneshot::Sender<Result<(), IndexError>>,
}

pub struct Generation {
    pub name: String,
    snapshot: Arc<ArcSwap<Snapshot>>,
    /// Bounded by the callers, who each wait for their answer.
    requests: Sender<Request>,
}

impl Generation {
    pub fn create(folder: &Path, name: &str) -> tantivy::Result<Self> {
        std::fs::create_dir_all(folder.join(name))?;
        let settings = IndexSettings { docstore_compress_dedicated_thread: false, ..IndexSettings::default() };
        let fields = Fields::new();
        let builder = Index::builder().schema(fields.schema.clone()).settings(settings);
        let builder = fields.plugins().into_iter().fold(builder, IndexBuilder::register_plugin);
        Self::start(builder.create_in_dir(folder.join(name))?, name)
    }

    pub fn open(folder: &Path, name: &str) -> tantivy::Result<Self> {
        let mut index = Index::open_in_dir(folder.join(name))?;
        Fields::new().plugins().into_iter().for_each(|plugin| index.register_plugin(plugin));
        Self::start(index, name)
    }

    fn start(index: Index, name: &str) -> tantivy::Result<Self> {
        Fields::register_tokenizers(&index);
        let (fields, is_quiet) = (Fields::new(), Arc::new(AtomicBool::new(false)));
        let reader: IndexReader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let snapshot = Arc::new(ArcSwap::from_pointee(Snapshot::of(reader.searcher(), &fields, &[])?));
        let writer =
            Writer { index, writer: None, reader, fields, snapshot: snapshot.clone(), is_quiet, bulk_written_at: None };
        let (requests, waiting) = mpsc::channel();
        std::thread::Builder::new().name("index-writer".into()).spawn(move || writer.serve(waiting))?;
        Ok(Self { name: name.to_owned(), snapshot, requests })
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    pub async fn write(&self, documents: Vec<Document>) -> Result<(), IndexError> {
        let (done, outcome) = oneshot::channel();
        self.requests.send(Request { documents, done }).map_err(IndexError::unavailable)?;
        outcome.await.map_err(IndexError::unavailable)?
    }
}

/// The requests that share a commit. A large one is likely to be followed by more of a bulk load.
fn gather(first: Request, requests: &Receiver<Request>) -> impl Iterator<Item = Request> {
    let (began, mut patience, mut first) = (Instant::now(), Duration::ZERO, Some(first));
    std::iter::from_fn(move || {
        let next = || (began.elapsed() < LONGEST_GATHERING).then(|| requests.recv_timeout(patience).ok()).flatten();
        let request = first.take().or_else(next)?;
        patience = if request.documents.len() >= BULK_DOCUMENTS { BULK_PATIENCE } else { Duration::ZERO };
        Some(request)
    })
}

struct Writer {
    index: Index,
    /// Dropped after a failure, with whatever was not committed, and when idle, with its threads' memory.
    writer: Option<IndexWriter>,
    reader: IndexReader,
    fields: Fields,
    snapshot: Arc<ArcSwap<Snapshot>>,
    is_quiet: Arc<AtomicBool>,
    bulk_written_at: Option<Instant>,
}

impl Writer {
    /// Each spell of work has a thread of its own, since an allocator gives a thread's memory back when that ends.
    fn serve(mut self, mut requests: Receiver<Request>) {
        let mut first = None;
        loop {
            let (writer, waiting) = (&mut self, &mut requests);
            std::thread::scope(|scope| drop(scope.spawn(move || writer.serve_until_idle(first, waiting))));
            let Ok(request) = requests.recv() else { return };
            first = Some(request);
        }
    }

    fn serve_until_idle(&mut self, first: Option<Request>, requests: &Receiver<Request>) {
        let mut next = first.ok_or(RecvTimeoutError::Timeout);
        let mut written_at = Instant::now();
        loop {
            match next {
                Ok(first) => {
                    let mut waiting = Vec::new();
                    let outcome = self.write(gather(first, requests), &mut waiting);
                    self.writer.take_if(|_| outcome.is_err());
                    let outcome = outcome.map_err(IndexError::unavailable);
                    waiting.into_iter().for_each(|done| drop(done.send(outcome.clone())));
                    written_at = Instant::now();
                }
                Err(RecvTimeoutError::Timeout) => match self.tidy(written_at.elapsed() >= QUIET_AFTER) {
                    Ok(()) if self.writer.is_none() && self.is_quiet.load(Ordering::Relaxed) => return,
                    Ok(()) => {}
                    Err(error) => tracing::debug!(%error, "the index could not be tidied"),
                },
                Err(RecvTimeoutError::Disconnected) => return,
            }
            next = requests.recv_timeout(PAUSE);
        }
    }

    fn writer(&mut self) -> tantivy::Result<&mut IndexWriter> {
        let writer = match self.writer.take() {
            Some(writer) => writer,
            None => {
                let writer = self.index.writer_with_num_threads(1, WRITER_MEMORY_BYTES)?;
                writer.set_merge_policy(Box::new(Merging::new(self.is_quiet.clone())));
                // A commit may have gone through before the failure, and versions are checked against it.
                self.reload()?;
                writer
            }
        };
        Ok(self.writer.insert(writer))
    }

    fn write(
        &mut self,
        requests: impl Iterator<Item = Request>,
        waiting: &mut Vec<oneshot::Sender<Result<(), IndexError>>>,
    ) -> tantivy::Result<()> {
        self.writer()?;
        let (snapshot, fields) = (self.snapshot.load_full(), self.fields.clone());
        let writer = self.writer()?;
        let (mut versions, mut has_changed) = (FxHashMap::default(), false);
        for Request { documents, done } in requests {
            waiting.push(done);
            for document in documents {
                let known = match versions.entry(document.id) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => unknown.insert(snapshot.version(document.id)?),
                };
                if *known >= Some(document.version) {
                    continue;
                }
                if known.replace(document.version).is_some() {
                    writer.delete_term(fields.id_term(document.id));
                }
                writer.add_document(fields.document(&document)?)?;
                has_changed = true;
            }
        }
        if has_changed {
            self.commit(versions.len() >= BULK_DOCUMENTS)?;
        }
        Ok(())
    }

    fn commit(&mut self, is_bulk: bool) -> tantivy::Result<()> {
        // A trickle of writes must not keep the segments of a bulk load from being merged.
        let bulk_is_over = !is_bulk && self.bulk_written_at.take_if(|time| time.elapsed() >= QUIET_AFTER).is_some();
        self.is_quiet.store(bulk_is_over, Ordering::Relaxed);
        self.writer()?.commit()?;
        if is_bulk {
            self.bulk_written_at = Some(Instant::now());
        }
        self.reload()
    }

    /// Starts the merges that are due in a pause, and shows those that have ended.
    fn tidy(&mut self, is_quiet: bool) -> tantivy::Result<()> {
        if is_quiet && !self.is_quiet.swap(true, Ordering::Relaxed) {
            self.writer()?.commit()?;
        }
        let Some(writer) = &self.writer else { return Ok(()) };
        let (on_disk, shown) = (self.index.searchable_segment_metas()?, self.snapshot.load_full());
        if shown.segments.iter().any(|segment| on_disk.iter().all(|kept| kept.id() != segment.reader.segment_id())) {
            self.reload()?;
        } else if is_quiet && writer.get_merge_policy().compute_merge_candidates(&on_disk).is_empty() {
            writer.garbage_collect_files().wait()?;
            self.writer = None;
        }
        Ok(())
    }

    fn reload(&self) -> tantivy::Result<()> {
        let before = self.snapshot.load_full();
        let take =
            || self.reader.reload().and_then(|()| Snapshot::of(self.reader.searcher(), &self.fields, &before.segments));
        // A merge that ends just then may take a segment's side files away before they are open.
        self.snapshot.store(Arc::new(take().or_else(|_| take()).or_else(|_| take())?));
        Ok(())
    }
}
