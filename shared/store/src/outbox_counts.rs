//! Counts the outbox's jobs without reading all of a long one.

use nearby_domain::events::IndexCheck;
use nearby_domain::message::Payload;

use crate::error::StoreError;
use crate::outbox::{JobState, PARTITIONS, PendingSummary};
use crate::store::Store;

const MOST_READ_FROM_A_PARTITION: usize = 2_000;
/// Ids spread jobs evenly, so a partition with at least this many jobs and changes stands for the others.
const SAMPLE_JOBS: usize = 10;
const SAMPLE_CHANGES: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct JobCounts {
    pub jobs: usize,
    /// The changes that search does not show until these jobs have run. An estimate is never 0.
    pub unindexed: usize,
    pub includes_index_check: bool,
    pub is_estimate: bool,
}

impl JobCounts {
    fn of(entries: &[PendingSummary]) -> Self {
        let unindexed = entries.iter().map(|entry| entry.message.unindexed).sum();
        let includes_index_check = entries.iter().any(|entry| entry.message.kind == IndexCheck::KIND);
        Self { jobs: entries.len(), unindexed, includes_index_check, is_estimate: false }
    }
}

impl Store {
    pub async fn count_jobs(&self, state: JobState) -> Result<JobCounts, StoreError> {
        let mut ranges = state.ranges();
        let others = ranges.split_off(1);
        let mut entries = self.summaries_in(ranges, MOST_READ_FROM_A_PARTITION).await?;
        let sample = JobCounts::of(&entries);
        if sample.jobs >= SAMPLE_JOBS && sample.unindexed >= SAMPLE_CHANGES {
            let partitions = PARTITIONS as usize;
            return Ok(JobCounts {
                jobs: sample.jobs * partitions,
                unindexed: sample.unindexed * partitions,
                is_estimate: true,
                ..sample
            });
        }
        entries.extend(self.summaries_in(others, MOST_READ_FROM_A_PARTITION).await?);
        Ok(JobCounts::of(&entries))
    }
}
