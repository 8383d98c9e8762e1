//! The job that fills the cache table.

use nearby_cache::FillCache;
use nearby_jobs::{Job, JobError};

use crate::context::Worker;

impl Job<Worker> for FillCache {
    const IS_DISPOSABLE: bool = true;

    async fn run(self, worker: &Worker) -> Result<(), JobError> {
        match &worker.cache {
            Some((table, _)) => Ok(table.fill(self).await?),
            None => Ok(()),
        }
    }

    fn absorb(&mut self, other: Self) -> Option<Self> {
        if other.key != self.key {
            return Some(other);
        }
        if other.as_of > self.as_of {
            *self = other;
        }
        None
    }
}
