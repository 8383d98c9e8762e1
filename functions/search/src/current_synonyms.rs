//! The synonyms in force, which each process reads from the table every so often.

use std::sync::Arc;
use std::time::{Duration, Instant};

use nearby_domain::synonyms::Synonyms;
use nearby_store::singletons::synonyms_key;
use nearby_store::{Store, Stored};
use nearby_text::Thesaurus;
use parking_lot::Mutex;

/// A slow table must not hold searches up: they go on with the synonyms that they have.
const READ_TIMEOUT: Duration = Duration::from_millis(300);
/// With none yet, or with ones that are known to be outdated, they wait longer.
const FIRST_READ_TIMEOUT: Duration = Duration::from_secs(3);
const RETRY_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct LoadedSynonyms {
    pub thesaurus: Thesaurus,
    /// Part of each cache key, so that no cached answer outlives its synonyms.
    pub revision: Option<u64>,
}

pub struct CurrentSynonyms {
    kept_for: Duration,
    /// With the time at which to read them again.
    state: Mutex<(Arc<LoadedSynonyms>, Option<Instant>)>,
    reading: tokio::sync::Mutex<()>,
}

impl CurrentSynonyms {
    pub fn new(kept_for: Duration) -> Self {
        Self { kept_for, state: Mutex::default(), reading: tokio::sync::Mutex::default() }
    }

    pub async fn get(&self, store: &Store) -> Arc<LoadedSynonyms> {
        let is_due = || self.state.lock().1.is_none_or(|due| due <= Instant::now());
        if is_due() {
            let _reading = self.reading.lock().await;
            if is_due() {
                self.read(store).await;
            }
        }
        self.state.lock().0.clone()
    }

    async fn read(&self, store: &Store) {
        let timeout = if self.state.lock().1.is_none() { FIRST_READ_TIMEOUT } else { READ_TIMEOUT };
        let Ok(Ok(stored)) = tokio::time::timeout(timeout, store.get::<Synonyms>(&synonyms_key())).await else {
            tracing::warn!("the synonyms could not be read");
            self.state.lock().1 = Some(Instant::now() + RETRY_AFTER);
            return;
        };
        let mut loaded = self.state.lock().0.clone();
        if stored.as_ref().map(|stored| stored.revision.0) != loaded.revision {
            let load = |Stored { value, revision }| LoadedSynonyms {
                thesaurus: Thesaurus::new(&value),
                revision: Some(revision.0),
            };
            loaded = Arc::new(stored.map(load).unwrap_or_default());
        }
        *self.state.lock() = (loaded, Some(Instant::now() + self.kept_for));
    }

    pub async fn read_again(&self) {
        let _reading = self.reading.lock().await;
        self.state.lock().1 = None;
    }
}
