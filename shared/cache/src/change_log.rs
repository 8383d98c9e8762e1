//! The log of changes to listings, by which every process tells whether a cached answer is still right.
//!
//! The worker opens a change before it writes to the index and closes it after. A crash between the two leaves
//! answers uncached for a minute rather than wrong.
//!
//! Readers pay for the log out of a budget of read units that each request adds to. So its cost follows the number
//! of requests, whatever the number of sandboxes and writes. An answer that cannot be checked within the budget
//! counts as a miss.

use std::collections::HashSet;
use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering::Relaxed};

use nearby_index::change_summary::ChangeSummary;
use nearby_store::StoreError;
use parking_lot::RwLock;

use crate::entry::CachedAnswer;
use crate::known_changes::{Change, Freshness, KnownChanges};
use crate::stored_changes::{self, ChangePage};
use crate::table::CacheTable;
use crate::time::{CLOCK_SKEW, FRESH_FOR, SECOND, now_micros};

/// Longer than any job runs.
const OPEN_FOR: i64 = 60 * SECOND;
const READ_EVERY: i64 = SECOND;

const UNITS_AT_START: usize = 10;
const UNITS_FOR_A_REQUEST: usize = 2;
const MOST_SAVED_UNITS: usize = 96;
/// Reading older changes leaves this much for keeping up with new ones.
const UNITS_KEPT_FOR_NEW_CHANGES: usize = 24;
/// A query for fewer changes is not worth its round trip.
const SMALLEST_PAGE: usize = 8;

pub struct OpenChange(Change);

pub struct ChangeLog {
    table: CacheTable,
    known: RwLock<KnownChanges>,
    /// When the last read of new changes began.
    read_at: AtomicI64,
    budget: AtomicUsize,
    reading: tokio::sync::Mutex<()>,
}

impl ChangeLog {
    pub fn new(table: CacheTable) -> Self {
        // A process that is alone makes every change itself, and keeps the log in memory only.
        let complete_since = if table.is_shared() { i64::MAX } else { 0 };
        Self {
            table,
            known: RwLock::new(KnownChanges::complete_since(complete_since)),
            read_at: AtomicI64::default(),
            budget: AtomicUsize::new(UNITS_AT_START),
            reading: tokio::sync::Mutex::default(),
        }
    }

    /// If the table cannot be written, indexing goes on all the same, and [`Self::close`] says so.
    pub async fn open(&self, summary: ChangeSummary) -> OpenChange {
        let change = Change { id: fastrand::u64(..), until: now_micros() + OPEN_FOR, summary };
        if let Err(error) = self.publish(&change).await {
            tracing::warn!(%error, "a change could not be announced to the cache");
        }
        OpenChange(change)
    }

    /// The closed record is written before the open one is deleted, so a reader always finds one of them.
    pub async fn close(&self, OpenChange(open): OpenChange) -> Result<(), StoreError> {
        self.publish(&Change { until: now_micros(), ..open.clone() }).await?;
        if self.table.is_shared()
            && let Err(error) = stored_changes::delete(&self.table, &open).await
        {
            tracing::warn!(%error, "a change stays open in the cache's log for a minute");
        }
        Ok(())
    }

    /// Logs a change that has already happened. It is opened first, since readers may pass its time while it is written.
    pub async fn record(&self, summary: ChangeSummary) -> Result<(), StoreError> {
        self.close(self.open(summary).await).await
    }

    /// As [`Self::record`], for this process alone.
    pub(crate) fn record_in_memory(&self, summary: ChangeSummary) {
        self.remember(Change { id: fastrand::u64(..), until: now_micros(), summary });
    }

    fn remember(&self, change: Change) {
        let mut known = self.known.write();
        known.add(change);
        known.forget_oldest();
    }

    async fn publish(&self, change: &Change) -> Result<(), StoreError> {
        self.remember(change.clone());
        if self.table.is_shared() { stored_changes::put(&self.table, change).await } else { Ok(()) }
    }

    /// Adds one request's share to the budget.
    pub(crate) fn count_request(&self) {
        self.budget.update(Relaxed, Relaxed, |units| (units + UNITS_FOR_A_REQUEST).min(MOST_SAVED_UNITS));
    }

    /// Whether it is certain that no change has touched the answer, apart from those of the last second.
    pub(crate) async fn is_untouched(&self, answer: &CachedAnswer) -> bool {
        if !self.table.is_shared() {
            return self.known.read().freshness_of(answer, now_micros()) == Freshness::Fresh;
        }
        let freshness = || self.known.read().freshness_of(answer, self.read_at.load(Relaxed));
        if now_micros() - answer.as_of <= READ_EVERY {
            return freshness() != Freshness::Outdated;
        }
        if self.read_new_changes().await.is_none() {
            return false;
        }
        match freshness() {
            Freshness::Unknown => self.read_older_changes().await.is_some() && freshness() == Freshness::Fresh,
            known => known == Freshness::Fresh,
        }
    }

    /// `None` if the log is not up to date afterwards.
    async fn read_new_changes(&self) -> Option<()> {
        let _reading = self.reading.lock().await;
        let now = now_micros();
        let read_at = self.read_at.load(Relaxed);
        if now - read_at <= READ_EVERY {
            return Some(());
        }
        let since = (read_at - CLOCK_SKEW).max(now - FRESH_FOR);
        let page = self.read_page(since..i64::MAX, 0).await?;
        let stored_ids = HashSet::from_iter(page.changes.iter().map(|change| change.id));
        let mut known = self.known.write();
        // A page that was cut off leaves a gap behind it.
        known.complete_since = if page.is_cut_off { page.complete_since } else { known.complete_since.min(since) };
        page.changes.into_iter().for_each(|change| known.add(change));
        known.close_all_but(&stored_ids);
        known.forget_oldest();
        self.read_at.store(now, Relaxed);
        Some(())
    }

    async fn read_older_changes(&self) -> Option<()> {
        let _reading = self.reading.lock().await;
        let unread = now_micros() - FRESH_FOR..self.known.read().complete_since;
        if unread.is_empty() {
            return Some(());
        }
        let page = self.read_page(unread, UNITS_KEPT_FOR_NEW_CHANGES).await?;
        let mut known = self.known.write();
        known.complete_since = page.complete_since;
        page.changes.into_iter().for_each(|change| known.add(change));
        known.forget_oldest();
        Some(())
    }

    /// Reads as many changes as the budget, less `kept_units`, is sure to pay for.
    async fn read_page(&self, times: std::ops::Range<i64>, kept_units: usize) -> Option<ChangePage> {
        let most = self.budget.load(Relaxed).checked_sub(kept_units).filter(|most| *most >= SMALLEST_PAGE)?;
        let page = self.table.if_quick(stored_changes::newest(&self.table, times, most)).await?;
        self.budget.update(Relaxed, Relaxed, |units| units.saturating_sub(page.read_units));
        Some(page)
    }
}
