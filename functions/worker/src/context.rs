//! What jobs work with, and their one way of writing to the index.

use std::collections::HashSet;
use std::sync::Arc;

use nearby_cache::{CacheTable, ChangeLog};
use nearby_domain::{Listing, ListingId};
use nearby_index::{Document, IndexError, IndexWriter, Target};
use nearby_jobs::{JobError, Outbox, TokenBucket};
use nearby_mail::Mailer;
use nearby_photos_core::PhotoFiles;
use nearby_store::Stored;

pub struct Worker {
    pub outbox: Outbox,
    pub index: Arc<dyn IndexWriter>,
    /// In changed listings; none for the embedded index, whose own pace is the limit.
    pub index_rate: Option<TokenBucket>,
    pub cache: Option<(CacheTable, Arc<ChangeLog>)>,
}

/// The outside systems that a site can run without.
#[derive(Clone, Default)]
pub struct Integrations {
    pub(crate) photos: Option<Arc<dyn PhotoFiles>>,
    pub(crate) mailer: Option<Arc<Mailer>>,
}

impl Integrations {
    pub fn with_photos(self, files: Arc<dyn PhotoFiles>) -> Self {
        Self { photos: Some(files), ..self }
    }

    pub fn with_mailer(self, mailer: Option<Mailer>) -> Self {
        Self { mailer: mailer.map(Arc::new), ..self }
    }

    pub fn photos(&self) -> Option<Arc<dyn PhotoFiles>> {
        self.photos.clone()
    }

    pub fn sends_mail(&self) -> bool {
        self.mailer.is_some()
    }
}

impl AsRef<Outbox> for Worker {
    fn as_ref(&self) -> &Outbox {
        &self.outbox
    }
}

impl Worker {
    pub const DEFAULT_DOCUMENTS_PER_SECOND: u32 = 5_000;

    /// Writes the listings, and a tombstone for each of `ids` that is not among them.
    pub(crate) async fn write(
        &self,
        listings: Vec<Stored<Listing>>,
        ids: &[ListingId],
        target: Target,
    ) -> Result<(), Failure> {
        let existing: HashSet<ListingId> = listings.iter().map(|listing| listing.value.id).collect();
        let mut documents =
            compute(|| Vec::from_iter(listings.into_iter().map(|listing| Document::of(&listing.value)))).await?;
        documents.extend(ids.iter().filter(|id| !existing.contains(id)).map(|id| Document::deleted(*id)));
        // A rebuild has only a few writes under way, so it goes at the pace at which the node answers.
        if let Some(rate) = self.index_rate.as_ref().filter(|_| target == Target::Live) {
            rate.take(documents.len()).await;
        }
        self.index.write(documents, target).await.map_err(Failure::Index)
    }
}

/// Keeps the index's own error apart, since jobs mend a missing index themselves.
pub(crate) enum Failure {
    Index(IndexError),
    Job(JobError),
}

impl From<JobError> for Failure {
    fn from(error: JobError) -> Self {
        Self::Job(error)
    }
}

impl From<Failure> for JobError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Index(error @ IndexError::Refused { .. }) => Self::Failed(error.to_string()),
            Failure::Index(error) => Self::Unavailable(error.to_string()),
            Failure::Job(error) => error,
        }
    }
}

/// Keeps work for the processor off the threads that answer requests.
pub(crate) async fn compute<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, JobError> {
    tokio::task::spawn_blocking(work).await.map_err(|error| JobError::Failed(error.to_string()))
}
