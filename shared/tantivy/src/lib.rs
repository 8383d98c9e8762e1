//! Nearby's embedded index on Tantivy.
//!
//! The folder holds an index per rebuild, and a file that names the one in use.

mod atlas;
mod best;
mod candidates;
mod cards;
mod clauses;
mod filters;
mod merging;
mod schema;
mod search;
mod side_file;
mod snapshot;
mod spellings;
mod sphere;
mod unpacked;
mod vocabulary;
mod weights;
mod writer;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arc_swap::ArcSwapOption;
use async_trait::async_trait;
use jiff::Timestamp;
use nearby_domain::ListingId;
use nearby_index::{
    Card, Document, Found, INDEX_FORMAT, IndexError, IndexReader, IndexState, IndexWriter, Neighbour, QueryPlan, Target,
};
use nearby_text::Field;
use tokio::sync::RwLock;

use crate::snapshot::Snapshot;
use crate::writer::Generation;

/// Raise it when only this engine lays out its files anew, so that indexes on OpenSearch are not rebuilt for it.
const FILES_VERSION: u32 = 2;

pub struct TantivyIndex {
    folder: PathBuf,
    live: ArcSwapOption<Generation>,
    /// Writes hold it for reading, so that none falls between the two indexes.
    rebuild: RwLock<Option<Arc<Generation>>>,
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
        Ok(Self { folder, live: ArcSwapOption::from_pointee(live), rebuild: RwLock::default() })
    }

    fn snapshot(&self) -> Result<Arc<Snapshot>, IndexError> {
        self.live.load().as_ref().map(|live| live.snapshot()).ok_or(IndexError::Missing)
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
    format!("format-{INDEX_FORMAT}.{FILES_VERSION}")
}

fn remove_all_but(folder: &Path, kept: Option<&str>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if kept.is_some_and(|kept| entry.file_name() == kept || entry.file_name() == *pointer_file()) {
            continue;
        }
        if entry.file_type()?.is_dir() { fs::remove_dir_all(entry.path()) } else { fs::remove_file(entry.path()) }?;
    }
    Ok(())
}

#[async_trait]
impl IndexReader for TantivyIndex {
    async fn search(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        search::search(&*self.snapshot()?, plan).map_err(IndexError::unavailable)
    }

    async fn count(&self, terms: &[(Field, &str)], now: Timestamp) -> Result<Vec<u64>, IndexError> {
        vocabulary::count(&*self.snapshot()?, terms, now).map_err(IndexError::unavailable)
    }

    async fn neighbours(&self, field: Field, words: &[(&str, u8)]) -> Result<Vec<Vec<Neighbour>>, IndexError> {
        let snapshot = self.snapshot()?;
        let each = words.iter().map(|(word, edits)| vocabulary::neighbours(&snapshot, field, word, *edits));
        each.collect::<io::Result<_>>().map_err(IndexError::unavailable)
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
        let (snapshot, ids) = (self.snapshot()?, ids.to_vec());
        let cards = tokio::task::spawn_blocking(move || snapshot.cards(&ids)).await;
        cards.map_err(IndexError::unavailable)?.map_err(IndexError::unavailable)
    }

    async fn begin_rebuild(&self, name: &str) -> Result<(), IndexError> {
        let mut rebuild = self.rebuild.write().await;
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
            if let Err(error) = remove_all_but(&self.folder, Some(name)) {
                tracing::warn!(%error, "the old index stays on disk until the next start");
            }
        }
        if self.live.load().as_ref().is_some_and(|live| live.name == name) { Ok(()) } else { Err(IndexError::Missing) }
    }
}
