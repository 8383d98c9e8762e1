//! What the sweeper sends, and how a long outbox is counted.

use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use nearby::embedded::EmbeddedDynamoDb;
use nearby_domain::ListingId;
use nearby_domain::events::IndexCheck;
use nearby_domain::message::{Message, Origin};
use nearby_jobs::{ChannelQueue, Outbox, WhenFull};
use nearby_store::outbox::JobState;
use nearby_store::{Store, Transaction};
use nearby_worker::IndexListings;
use tokio::sync::mpsc::Receiver;

struct Rig {
    outbox: Outbox,
    jobs: Receiver<Message>,
    scheduled_jobs: Receiver<Message>,
    _folder: tempfile::TempDir,
}

impl Rig {
    async fn with_queued_jobs(count: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(EmbeddedDynamoDb::open(&folder.path().join("db")).unwrap().client(), "records");
        store.create_table_if_missing().await.unwrap();
        let (queue, jobs) = ChannelQueue::new(10_000, WhenFull::Drop);
        let (other_queue, scheduled_jobs) = ChannelQueue::new(10, WhenFull::Drop);
        let outbox = Outbox::new(store, Arc::new(queue)).with_queue_for_scheduled_jobs(Arc::new(other_queue));
        for _ in 0..count / 50 {
            let mut transaction = Transaction::default();
            (0..50).for_each(|_| transaction.enqueue(&IndexListings { ids: vec![ListingId::from_bits(1)] }));
            outbox.commit(transaction).await.unwrap();
        }
        Self { outbox, jobs, scheduled_jobs, _folder: folder }
    }

    /// Returns how many a sweep sends so many minutes from now.
    async fn sweep_in(&self, minutes: i64) -> usize {
        self.outbox.sweep(Timestamp::now() + SignedDuration::from_mins(minutes)).await.unwrap().sent
    }
}

#[tokio::test]
async fn overdue_jobs_are_sent_again_only_when_the_queue_cannot_be_holding_them() {
    let mut rig = Rig::with_queued_jobs(150).await;
    assert_eq!(rig.sweep_in(2).await, 0);
    assert_eq!(rig.sweep_in(15).await, 150);
    while rig.jobs.try_recv().is_ok() {}
    assert_eq!(rig.sweep_in(2).await, 150);
    assert_eq!(rig.jobs.len(), 150);
}

#[tokio::test]
async fn a_scheduled_job_passes_a_backlog() {
    let mut rig = Rig::with_queued_jobs(150).await;
    let mut transaction = Transaction::default();
    transaction.schedule(&IndexCheck { forced: false }, Timestamp::now() - SignedDuration::from_secs(2));
    rig.outbox.store().commit(transaction, &Origin::default()).await.unwrap();
    assert_eq!(rig.sweep_in(2).await, 1);
    assert_eq!(rig.scheduled_jobs.try_recv().unwrap().kind, "check_index");
}

#[tokio::test]
async fn nothing_is_sent_after_the_deadline() {
    let rig = Rig::with_queued_jobs(50).await;
    let backlog = rig.outbox.backlog().await.unwrap();
    assert_eq!(backlog.waiting(), 50);
    assert_eq!(rig.outbox.send_due(&backlog, Timestamp::MAX, Some(tokio::time::Instant::now())).await, Ok(0));
    assert_eq!(rig.outbox.send_due(&backlog, Timestamp::MAX, None).await, Ok(50));
}

#[tokio::test]
async fn a_short_outbox_is_counted_and_a_long_one_estimated() {
    let short = Rig::with_queued_jobs(300).await.outbox.store().count_jobs(JobState::Waiting).await.unwrap();
    assert_eq!((short.jobs, short.unindexed, short.is_estimate), (300, 300, false));
    let long = Rig::with_queued_jobs(3_000).await.outbox.store().count_jobs(JobState::Waiting).await.unwrap();
    assert!(long.is_estimate && (1_600..4_400).contains(&long.unindexed), "{long:?}");
}
