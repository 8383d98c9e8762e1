//! Nearby's sweeper function: on a schedule, it sends again what the queue lost, and reports on the outbox.

use jiff::Timestamp;
use nearby_domain::events::IndexCheck;
use nearby_domain::message::Message;
use nearby_jobs::{Outbox, metrics};
use nearby_store::StoreError;
use nearby_store::outbox::Which;

const DEAD_JOBS_COUNTED_IN_A_PARTITION: usize = 50;

/// Returns how many messages it sent again.
pub async fn sweep(outbox: &Outbox) -> Result<usize, StoreError> {
    let swept = outbox.sweep(Timestamp::now()).await?;
    let oldest = swept.unindexed_since.map(|since| Timestamp::now().duration_since(since).unsigned_abs());
    metrics::count("ResentJobs", swept.sent);
    metrics::count("WaitingJobs", swept.waiting);
    metrics::time("OldestUnindexed", oldest.unwrap_or_default());
    Ok(swept.sent)
}

/// Counts the dead jobs, and has the worker create or rebuild the index if it is missing or outdated.
pub async fn inspect(outbox: &Outbox) -> Result<(), StoreError> {
    outbox.send(&[Message::new(&IndexCheck { forced: false })]).await;
    metrics::count(
        "DeadJobs",
        outbox.store().glance_at_outbox(Which::Dead, DEAD_JOBS_COUNTED_IN_A_PARTITION).await?.len(),
    );
    Ok(())
}
