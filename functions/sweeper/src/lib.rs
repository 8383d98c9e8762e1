//! Nearby's sweeper function: on a schedule, it reports on the outbox and sends the jobs that are due.

use std::time::Duration;

use jiff::Timestamp;
use nearby_domain::events::IndexCheck;
use nearby_domain::message::Message;
use nearby_jobs::{Outbox, metrics};
use nearby_market_core::moderation::suspensions;
use nearby_store::StoreError;
use nearby_store::outbox::JobState;
use tokio::time::Instant;

const DEAD_JOBS_COUNTED_IN_A_PARTITION: usize = 50;
/// The function is given 55 s, and the last sends may wait 20 s for the table. The next run sends the rest.
const LONGEST_SWEEP: Duration = Duration::from_secs(30);

/// Returns how many messages it sent.
pub async fn sweep(outbox: &Outbox) -> Result<usize, StoreError> {
    let deadline = Instant::now() + LONGEST_SWEEP;
    let backlog = outbox.backlog().await?;
    let oldest = backlog.unindexed_since().map(|since| Timestamp::now().duration_since(since).unsigned_abs());
    // Reported before anything is sent, so that the alarms hear of a backlog even if the sending fails.
    metrics::count("WaitingJobs", backlog.waiting());
    metrics::time("OldestUnindexed", oldest.unwrap_or_default());
    metrics::flush();
    let sent = outbox.send_due(&backlog, Timestamp::now(), Some(deadline)).await?;
    metrics::count("ResentJobs", sent);
    metrics::flush();
    Ok(sent)
}

/// Counts the dead jobs, and has the worker create or rebuild the index if it is missing or outdated.
/// On its first run it also starts the migration of suspended listings.
pub async fn inspect(outbox: &Outbox) -> Result<(), StoreError> {
    outbox.send(&[Message::new(&IndexCheck { forced: false })]).await;
    let dead = outbox.store().outbox_summaries(JobState::Dead, DEAD_JOBS_COUNTED_IN_A_PARTITION).await?;
    metrics::count("DeadJobs", dead.len());
    metrics::flush();
    suspensions::migrate_once(outbox).await
}
