//! The thread that writes to one index. Writes that wait together share a commit.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;
use nearby_index::{Document, IndexError};
use rustc_hash::FxHashMap;
use tantivy::{Index, IndexReader, IndexWriter, ReloadPolicy};
use tokio::sync::oneshot;

use crate::merging::PauseMergePolicy;
use crate::schema::Fields;
use crate::snapshot::Snapshot;

const WRITER_MEMORY_BYTES: usize = 64 << 20;
const PAUSE: Duration = Duration::from_millis(500);
/// Longer than the gaps between the commits of a bulk load.
const QUIET_AFTER: Duration = Duration::from_millis(2_500);
const BULK_DOCUMENTS: usize = 500;
const BULK_PATIENCE: Duration = Duration::from_millis(200);
const LONGEST_GATHERING: Duration = Duration::from_secs(3);

pub struct Request {
    pub documents: Vec<Document>,
    /// Also start rewriting the segments that hold deleted documents.
    pub purges: bool,
    pub done: oneshot::Sender<Result<(), IndexError>>,
}

/// The requests that share a commit. A large one is likely to be followed by more of a bulk load.
fn gather(first: Request, requests: &Receiver<Request>) -> impl Iterator<Item = Request> {
    let began = Instant::now();
    let mut patience = Duration::ZERO;
    let mut first = Some(first);
    std::iter::from_fn(move || {
        let next = || (began.elapsed() < LONGEST_GATHERING).then(|| requests.recv_timeout(patience).ok()).flatten();
        let request = first.take().or_else(next)?;
        patience = if request.documents.len() >= BULK_DOCUMENTS { BULK_PATIENCE } else { Duration::ZERO };
        Some(request)
    })
}

pub struct Writer {
    index: Index,
    /// Dropped after a failure, which discards what was not committed, and when idle, which frees its memory.
    writer: Option<IndexWriter>,
    reader: IndexReader,
    fields: Fields,
    snapshot: Arc<ArcSwap<Snapshot>>,
    is_quiet: Arc<AtomicBool>,
    bulk_written_at: Option<Instant>,
    /// A crash or a failed commit leaves files that take room, and whose names the next commit may need.
    may_have_leftovers: bool,
    /// The thread that waits for the merges of a purge.
    purge: Option<JoinHandle<()>>,
}

impl Writer {
    /// Returns the snapshot that the writer keeps current, and its queue. It ends when the queue is dropped.
    pub fn spawn(index: Index) -> tantivy::Result<(Arc<ArcSwap<Snapshot>>, Sender<Request>)> {
        Fields::register_tokenizers(&index);
        let fields = Fields::new();
        let reader: IndexReader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let snapshot = Arc::new(ArcSwap::from_pointee(Snapshot::of(reader.searcher(), &fields, &[])?));
        let writer = Self {
            index,
            writer: None,
            reader,
            fields,
            snapshot: snapshot.clone(),
            is_quiet: Arc::default(),
            bulk_written_at: None,
            may_have_leftovers: true,
            purge: None,
        };
        let (requests, waiting) = mpsc::channel();
        std::thread::Builder::new().name("index-writer".into()).spawn(move || writer.serve(waiting))?;
        Ok((snapshot, requests))
    }

    /// Each busy period has a thread of its own, because the allocator frees a thread's memory when the thread ends.
    fn serve(mut self, mut requests: Receiver<Request>) {
        let mut first = None;
        loop {
            let writer = &mut self;
            let waiting = &mut requests;
            if std::thread::scope(|scope| scope.spawn(move || writer.serve_until_idle(first, waiting)).join()).is_err()
            {
                self.abandon_changes();
            }
            let Ok(request) = requests.recv() else { return };
            first = Some(request);
        }
    }

    fn abandon_changes(&mut self) {
        self.writer = None;
        self.may_have_leftovers = true;
    }

    fn serve_until_idle(&mut self, first: Option<Request>, requests: &Receiver<Request>) {
        let mut next = first.ok_or(RecvTimeoutError::Timeout);
        let mut written_at = Instant::now();
        loop {
            match next {
                Ok(first) => {
                    let mut waiting = Vec::new();
                    let outcome = self.write(gather(first, requests), &mut waiting);
                    if outcome.is_err() {
                        self.abandon_changes();
                    }
                    let outcome = outcome.map_err(IndexError::unavailable);
                    waiting.into_iter().for_each(|done| drop(done.send(outcome.clone())));
                    written_at = Instant::now();
                }
                Err(RecvTimeoutError::Timeout) => match self.tidy(written_at.elapsed() >= QUIET_AFTER) {
                    Ok(()) if self.writer.is_none() && self.is_quiet.load(Ordering::Relaxed) => return,
                    Ok(()) => {}
                    Err(error) => {
                        tracing::debug!(%error, "the index could not be tidied");
                        self.abandon_changes();
                    }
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
                writer.set_merge_policy(Box::new(PauseMergePolicy::new(self.is_quiet.clone())));
                // A commit may have gone through before the failure, and versions are checked against it.
                self.reload()?;
                if self.may_have_leftovers {
                    writer.garbage_collect_files().wait()?;
                    self.may_have_leftovers = false;
                }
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
        if let Err(error) = self.writer() {
            waiting.extend(requests.map(|request| request.done));
            return Err(error);
        }
        let snapshot = self.snapshot.load_full();
        let fields = self.fields.clone();
        let writer = self.writer()?;
        let mut versions = FxHashMap::default();
        let mut has_changed = false;
        let mut is_purge_wanted = false;
        for Request { documents, purges, done } in requests {
            waiting.push(done);
            is_purge_wanted |= purges;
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
        if is_purge_wanted && !self.is_purging() {
            self.start_purge()?;
        }
        Ok(())
    }

    fn is_purging(&self) -> bool {
        self.purge.as_ref().is_some_and(|purge| !purge.is_finished())
    }

    /// Merges each segment that has deleted documents with nothing, which leaves them out. Writes go on meanwhile.
    fn start_purge(&mut self) -> tantivy::Result<()> {
        let segments = self.index.searchable_segment_metas()?;
        let writer = self.writer()?;
        let with_deletions = segments.iter().filter(|segment| segment.has_deletes());
        let merges = Vec::from_iter(with_deletions.map(|segment| writer.merge(&[segment.id()])));
        // An empty commit deletes unused files, and starts again any merge that an earlier purge overtook.
        writer.commit()?;
        let wait = move || {
            for error in merges.into_iter().filter_map(|merge| merge.wait().err()) {
                // An invalid argument means that an ordinary merge took the segment first.
                if !matches!(error, tantivy::TantivyError::InvalidArgument(_)) {
                    tracing::warn!(%error, "deleted listings stay in the index's files until the next purge");
                }
            }
        };
        self.purge = Some(std::thread::Builder::new().name("index-purge".into()).spawn(wait)?);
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

    /// Starts the merges that are due in a pause, and lets searches use the segments of those that have ended.
    fn tidy(&mut self, is_quiet: bool) -> tantivy::Result<()> {
        if is_quiet && !self.is_quiet.swap(true, Ordering::Relaxed) {
            self.writer()?.commit()?;
        }
        // Asked before the segments are listed, so that the list shows all that an ended purge did.
        let is_settled = is_quiet && !self.is_purging();
        let Some(writer) = &self.writer else { return Ok(()) };
        let on_disk = self.index.searchable_segment_metas()?;
        let shown = self.snapshot.load_full();
        if shown.segments.iter().any(|segment| on_disk.iter().all(|kept| kept.id() != segment.reader.segment_id())) {
            self.reload()?;
        } else if is_settled && writer.get_merge_policy().compute_merge_candidates(&on_disk).is_empty() {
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
