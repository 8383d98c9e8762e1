//! Looking up, loading on a miss, and asking for the fill.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bytes::Bytes;
use nearby_domain::message::Message;
use nearby_domain::{ListingId, Problem};
use nearby_index::Answer;
use nearby_index::change_summary::ChangeSummary;
use nearby_jobs::{Queue, current_origin, metrics};
use parking_lot::Mutex;
use quick_cache::Weighter;
use tokio::sync::OnceCell;

use crate::background::BackgroundTasks;
use crate::change_log::ChangeLog;
use crate::entry::{CacheKey, CachedAnswer};
use crate::table::CacheTable;
use crate::time::{FRESH_FOR, SECOND, STALE_FOR, now_micros};

const USUAL_ENTRY_BYTES: u64 = 8 * 1024;
/// A fill costs more than many misses, so an answer that changes often is stored no more often than this.
const REFILL_AFTER: i64 = 60 * SECOND;

/// The value of `X-Cache`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Hit,
    Miss,
    Stale,
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hit => "hit",
            Self::Miss => "miss",
            Self::Stale => "stale",
        }
    }
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<CacheKey, Arc<CachedAnswer>> for ByBytes {
    fn weight(&self, _: &CacheKey, entry: &Arc<CachedAnswer>) -> u64 {
        entry.body.len() as u64 + 512
    }
}

/// A load that identical misses wait for together.
type SharedLoad = OnceCell<Result<(Bytes, Source), Problem>>;

pub struct Cache {
    memory: quick_cache::sync::Cache<CacheKey, Arc<CachedAnswer>, ByBytes>,
    loads: Mutex<HashMap<CacheKey, Weak<SharedLoad>>>,
    table: CacheTable,
    log: Arc<ChangeLog>,
    fills: Arc<dyn Queue>,
    background: BackgroundTasks,
}

/// An entry that was found, fresh or not.
struct Lookup {
    entry: Arc<CachedAnswer>,
    is_fresh: bool,
}

impl Cache {
    pub fn new(
        table: CacheTable,
        log: Arc<ChangeLog>,
        fills: Arc<dyn Queue>,
        background: BackgroundTasks,
        memory_bytes: u64,
    ) -> Self {
        let memory =
            quick_cache::sync::Cache::with_weighter((memory_bytes / USUAL_ENTRY_BYTES) as usize, memory_bytes, ByBytes);
        Self { memory, loads: Mutex::default(), table, log, fills, background }
    }

    /// Answers from the cache, else from `load`, else with a stale entry. Identical misses share one load.
    pub async fn get_or_load(
        &self,
        key: CacheKey,
        load: impl Future<Output = Result<Answer<Bytes>, Problem>>,
    ) -> Result<(Bytes, Source), Problem> {
        self.log.count_request();
        let in_memory = self.in_memory(&key).await;
        let outcome = match in_memory {
            Some(Lookup { entry, is_fresh: true }) => Ok((entry.body.clone(), Source::Hit)),
            _ => {
                let shared_load = self.shared_load(&key);
                shared_load.get_or_init(|| self.fetch(key, in_memory, load)).await.clone()
            }
        };
        metrics::count("CacheHit", usize::from(matches!(outcome, Ok((_, Source::Hit)))));
        outcome
    }

    fn shared_load(&self, key: &CacheKey) -> Arc<SharedLoad> {
        let mut loads = self.loads.lock();
        loads.retain(|_, load| load.upgrade().is_some_and(|load| !load.initialized()));
        loads.get(key).and_then(Weak::upgrade).unwrap_or_else(|| {
            let load = Arc::default();
            loads.insert(key.clone(), Arc::downgrade(&load));
            load
        })
    }

    async fn fetch(
        &self,
        key: CacheKey,
        in_memory: Option<Lookup>,
        load: impl Future<Output = Result<Answer<Bytes>, Problem>>,
    ) -> Result<(Bytes, Source), Problem> {
        let in_table = self.in_table(vec![&key]).await.remove(&key);
        if let Some(Lookup { entry, is_fresh: true }) = &in_table {
            return Ok((entry.body.clone(), Source::Hit));
        }
        let as_of = Self::clock();
        match load.await {
            Ok(answer) => {
                let body = answer.value.clone();
                if in_table.is_some_and(|stored| as_of - stored.entry.as_of < REFILL_AFTER) {
                    self.remember(&key, &Arc::new(CachedAnswer::new(answer, as_of)));
                } else {
                    self.put(vec![(key, answer)], as_of);
                }
                Ok((body, Source::Miss))
            }
            Err(problem) => {
                let newest =
                    in_table.into_iter().chain(in_memory).map(|found| found.entry).max_by_key(|entry| entry.as_of);
                let stale = newest.filter(|entry| entry.is_younger_than(STALE_FOR, now_micros()));
                stale.map(|entry| (entry.body.clone(), Source::Stale)).ok_or(problem)
            }
        }
    }

    /// The fresh entries among up to 100 distinct keys.
    pub async fn get_many(&self, keys: &[CacheKey]) -> HashMap<CacheKey, Bytes> {
        self.log.count_request();
        let mut fresh = HashMap::new();
        for key in keys {
            fresh.extend(
                self.in_memory(key)
                    .await
                    .filter(|found| found.is_fresh)
                    .map(|found| (key.clone(), found.entry.body.clone())),
            );
        }
        let others: Vec<&CacheKey> = keys.iter().filter(|key| !fresh.contains_key(key)).collect();
        let found = self.in_table(others).await.into_iter().filter(|(_, found)| found.is_fresh);
        fresh.extend(found.map(|(key, found)| (key, found.entry.body.clone())));
        metrics::count("CacheHit", usize::from(fresh.len() == keys.len()));
        fresh
    }

    /// The time to give [`Self::put`], to be read before the source is.
    pub fn clock() -> i64 {
        now_micros()
    }

    /// Keeps the answers in memory at once, and in the table some time after the response.
    pub fn put(&self, answers: Vec<(CacheKey, Answer<Bytes>)>, as_of: i64) {
        let entries: Vec<_> =
            answers.into_iter().map(|(key, answer)| (key, Arc::new(CachedAnswer::new(answer, as_of)))).collect();
        entries.iter().for_each(|(key, entry)| self.remember(key, entry));
        let fills = self.fills.clone();
        let origin = current_origin();
        self.background.spawn(async move {
            let pack = move || {
                let jobs = entries.into_iter().filter_map(|(key, entry)| entry.fill(key));
                Vec::from_iter(jobs.map(|job| Message { origin: origin.clone(), ..Message::new(&job) }))
            };
            if let Err(error) = fills.send(&tokio::task::spawn_blocking(pack).await.unwrap_or_default()).await {
                tracing::debug!(%error, "a cache fill was dropped");
            }
        });
    }

    /// Lets a writer's own process see the write at once. Others learn of it from the worker.
    pub fn forget_listings(&self, ids: &[ListingId]) {
        self.log.record_in_memory(ChangeSummary::of(ids, Vec::new()));
    }

    fn remember(&self, key: &CacheKey, entry: &Arc<CachedAnswer>) {
        if self.memory.peek(key).is_none_or(|known| known.as_of < entry.as_of) {
            self.memory.insert(key.clone(), entry.clone());
        }
    }

    async fn check(&self, entry: Arc<CachedAnswer>) -> Lookup {
        let now = now_micros();
        let is_current = entry.is_younger_than(FRESH_FOR, now) && !entry.interest.has_expired(now);
        let is_fresh = is_current && self.log.is_untouched(&entry).await;
        Lookup { entry, is_fresh }
    }

    async fn in_memory(&self, key: &CacheKey) -> Option<Lookup> {
        Some(self.check(self.memory.get(key)?).await)
    }

    async fn in_table(&self, mut keys: Vec<&CacheKey>) -> HashMap<CacheKey, Lookup> {
        let mut found = HashMap::new();
        keys.retain(|key| self.table.may_help(key, self.memory.contains_key(*key)));
        if keys.is_empty() {
            return found;
        }
        for (key, entry) in self.table.entries(&keys).await {
            let entry = Arc::new(entry);
            self.remember(&key, &entry);
            found.insert(key, self.check(entry).await);
        }
        found
    }
}
