//! Nearby's embedded index on Tantivy.
//!
//! The folder holds a generation of the index for each rebuild, and a pointer file that names the one in use.

mod aggregations;
mod arrays;
mod candidates;
mod cards;
mod checksum;
mod clauses;
mod columns;
mod expiries;
mod filter_tree;
mod filters;
mod generation;
mod merging;
mod place_tree;
mod schema;
mod search;
mod side_file;
mod snapshot;
mod sphere;
mod top_hits;
mod typo_dictionary;
mod verifier;
mod vocabulary;
mod weights;
mod writer;

use std::fs;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use arc_swap::ArcSwapOption;
use async_trait::async_trait;
use itertools::Itertools;
use jiff::Timestamp;
use nearby_domain::ListingId;
use nearby_domain::search::Aggregations;
use nearby_index::{
    Card, Document, EngineAggregates, Found, INDEX_FORMAT, IndexError, IndexReader, IndexState, IndexWriter, Neighbour,
    QueryPlan, Target,
};
use nearby_text::Field;
use parking_lot::Mutex;
use tokio::sync::RwLock;

use crate::generation::Generation;
use crate::snapshot::Snapshot;
use crate::verifier::is_damage;

/// Raise it when only this engine lays out its files anew, so that indexes on OpenSearch are not rebuilt for it.
const FILES_VERSION: u32 = 2;
const POINTER_PREFIX: &str = "format-";

pub struct TantivyIndex {
    folder: PathBuf,
    live: ArcSwapOption<Generation>,
    /// The generation being rebuilt. Writes hold the read lock, so that none is lost while the two are swapped.
    rebuild: RwLock<Option<Arc<Generation>>>,
    /// Searches are refused from the moment damage is found until a new index is whole.
    is_being_repaired: AtomicBool,
    /// The names of damaged generations. A rebuild that lost its own has to start over under a new name.
    discarded: Mutex<Vec<String>>,
}

impl TantivyIndex {
    /// An index that is damaged or of another format counts as missing.
    pub fn open(folder: &Path) -> io::Result<Self> {
        let folder = folder.to_owned();
        fs::create_dir_all(&folder)?;
        let name = fs::read_to_string(folder.join(pointer_file())).ok();
        let live = name.and_then(|name| {
            let opened = Generation::open(&folder, &name);
            opened.inspect_err(|error| tracing::warn!(%error, "the index cannot be opened, and will be rebuilt")).ok()
        });
        remove_all_but(&folder, live.as_ref().map(|live| live.name.as_str()))?;
        Ok(Self {
            folder,
            live: ArcSwapOption::from_pointee(live),
            rebuild: RwLock::default(),
            is_being_repaired: AtomicBool::new(false),
            discarded: Mutex::default(),
        })
    }

    /// To be called about once a second. It purges deleted listings from the files when that is due, and discards an
    /// index whose files are damaged. The state is then [`IndexState::Missing`], and the caller has to start a rebuild.
    pub async fn maintain(&self) {
        let rebuild = self.rebuild.read().await.clone();
        let live = self.live.load_full();
        for generation in live.into_iter().chain(rebuild).dedup_by(Arc::ptr_eq) {
            let verified = generation.clone();
            match tokio::task::spawn_blocking(move || verified.verify()).await.map_err(io::Error::other).flatten() {
                Ok(()) => generation.purge_if_due(),
                Err(error) if is_damage(&error) => self.discard(&generation.name, &error).await,
                Err(error) => tracing::warn!(%error, "the index's files could not be checked"),
            }
        }
    }

    async fn discard(&self, name: &str, damage: &io::Error) {
        let mut rebuild = self.rebuild.write().await;
        let was_rebuilding = rebuild.take_if(|rebuild| rebuild.name == name).is_some();
        let was_live = self.live.load().as_ref().is_some_and(|live| live.name == name);
        // Otherwise a rebuild has just replaced it, and deleted its files.
        if !was_rebuilding && !was_live {
            return;
        }
        tracing::error!(%damage, "the index is damaged, and will be rebuilt");
        self.discarded.lock().push(name.to_owned());
        if was_live {
            self.is_being_repaired.store(true, Ordering::SeqCst);
            self.live.store(rebuild.clone());
        }
        if let Err(error) = fs::remove_dir_all(self.folder.join(name)) {
            tracing::debug!(%error, "the damaged index stays on disk until the rebuild ends");
        }
    }

    /// Runs a search. Damaged files can make one fail or panic.
    fn read<T>(&self, read: impl FnOnce(&Snapshot) -> io::Result<T>) -> Result<T, IndexError> {
        let live = self.live.load_full().ok_or(IndexError::Missing)?;
        if self.is_being_repaired.load(Ordering::SeqCst) {
            return Err(IndexError::Missing);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| read(&live.snapshot())));
        let outcome = outcome.unwrap_or_else(|_| Err(io::Error::other("reading it panicked")));
        outcome.inspect_err(|_| live.note_failure()).map_err(IndexError::unavailable)
    }

    fn point_at(&self, name: &str) -> io::Result<()> {
        let draft = self.folder.join("pointer.new");
        let mut file = fs::File::create(&draft)?;
        file.write_all(name.as_bytes())?;
        file.sync_all()?;
        fs::rename(draft, self.folder.join(pointer_file()))
    }
}

fn pointer_file() -> String {
    format!("{POINTER_PREFIX}{INDEX_FORMAT}.{FILES_VERSION}")
}

/// Removes the other generations and their pointers. Files that the caller keeps in the folder stay.
fn remove_all_but(folder: &Path, kept: Option<&str>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name();
        if kept.is_some_and(|kept| name == kept || name == *pointer_file()) {
            continue;
        }
        if entry.file_type()?.is_dir() {
            fs::remove_dir_all(entry.path())?;
        } else if name.to_string_lossy().starts_with(POINTER_PREFIX) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

#[async_trait]
impl IndexReader for TantivyIndex {
    async fn search(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        self.read(|snapshot| search::search(snapshot, plan))
    }

    async fn search_with_expiry(&self, plan: &QueryPlan<'_>) -> Result<(Found, Option<Timestamp>), IndexError> {
        self.read(|snapshot| search::search_with_expiry(snapshot, plan))
    }

    async fn aggregate(&self, plan: &QueryPlan<'_>, asked: &Aggregations) -> Result<EngineAggregates, IndexError> {
        self.read(|snapshot| search::aggregate(snapshot, plan, asked))
    }

    fn may_mix_currencies(&self) -> bool {
        self.live.load().as_ref().is_none_or(|live| live.snapshot().mixes_currencies)
    }

    async fn count(&self, terms: &[(Field, &str)], now: Timestamp) -> Result<Vec<u64>, IndexError> {
        self.read(|snapshot| vocabulary::count(snapshot, terms, now))
    }

    async fn neighbours(&self, field: Field, words: &[(&str, u8)]) -> Result<Vec<Vec<Neighbour>>, IndexError> {
        self.read(|snapshot| {
            words.iter().map(|(word, edits)| vocabulary::neighbours(snapshot, field, word, *edits)).collect()
        })
    }

    fn is_in_process(&self) -> bool {
        true
    }
}

#[async_trait]
impl IndexWriter for TantivyIndex {
    async fn state(&self) -> Result<IndexState, IndexError> {
        Ok(if self.live.load().is_some() { IndexState::Ready } else { IndexState::Missing })
    }

    async fn write(&self, documents: Vec<Document>, target: Target) -> Result<(), IndexError> {
        let rebuild = self.rebuild.read().await;
        if target == Target::Rebuild {
            return rebuild.as_ref().ok_or(IndexError::Missing)?.write(documents).await;
        }
        let live = self.live.load_full().ok_or(IndexError::Missing)?;
        if let Some(rebuild) = rebuild.as_ref().filter(|rebuild| rebuild.name != live.name) {
            rebuild.write(documents.clone()).await?;
        }
        live.write(documents).await
    }

    async fn cards(&self, ids: &[ListingId]) -> Result<Vec<Card>, IndexError> {
        let live = self.live.load_full().ok_or(IndexError::Missing)?;
        let snapshot = live.snapshot();
        let ids = ids.to_vec();
        let cards = tokio::task::spawn_blocking(move || snapshot.cards(&ids)).await;
        cards.map_err(io::Error::other).flatten().inspect_err(|_| live.note_failure()).map_err(IndexError::unavailable)
    }

    async fn begin_rebuild(&self, name: &str) -> Result<(), IndexError> {
        let mut rebuild = self.rebuild.write().await;
        if self.discarded.lock().iter().any(|discarded| discarded == name) {
            return Err(IndexError::Missing);
        }
        let is_named = |generation: &Option<Arc<Generation>>| generation.as_ref().is_some_and(|it| it.name == name);
        if !is_named(&rebuild) && !is_named(&self.live.load()) {
            let generation = Arc::new(Generation::create(&self.folder, name).map_err(IndexError::unavailable)?);
            if self.live.load().is_none() {
                self.live.store(Some(generation.clone()));
            }
            *rebuild = Some(generation);
        }
        Ok(())
    }

    async fn finish_rebuild(&self, name: &str) -> Result<(), IndexError> {
        let mut rebuild = self.rebuild.write().await;
        if rebuild.as_ref().is_some_and(|rebuild| rebuild.name == name) {
            self.point_at(name).map_err(IndexError::unavailable)?;
            self.live.store(rebuild.take());
            self.is_being_repaired.store(false, Ordering::SeqCst);
            if let Err(error) = remove_all_but(&self.folder, Some(name)) {
                tracing::warn!(%error, "the old index stays on disk until the next start");
            }
        }
        if self.live.load().as_ref().is_some_and(|live| live.name == name) { Ok(()) } else { Err(IndexError::Missing) }
    }
}
