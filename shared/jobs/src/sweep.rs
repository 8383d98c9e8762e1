//! Sends what the outbox holds and the queue does not: lost messages, retries and scheduled jobs.

use futures::future::try_join_all;
use futures::{StreamExt, TryStreamExt, stream};
use jiff::{SignedDuration, Timestamp};
use nearby_domain::message::{Message, Origin};
use nearby_store::outbox::{JobState, LEASE, Pending, PendingSummary};
use nearby_store::{Key, Record, StoreError, Stored, Transaction};
use tokio::time::Instant;

use crate::outbox::{Outbox, send_or_warn};
use crate::queue::Queue;

const SWEPT_FROM_A_PARTITION: usize = 500;
/// With so many messages in the queue, an overdue one is more likely to be waiting there than to be lost.
const LONG_QUEUE: usize = 100;
/// How long an overdue job is then given, so that a queue that never empties does not hide a lost one for good.
const WAIT_IN_A_LONG_QUEUE: SignedDuration = SignedDuration::from_mins(10);
const MESSAGES_IN_A_SEND: usize = 10;
const SENDS_AT_ONCE: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Swept {
    pub sent: usize,
    pub waiting: usize,
    /// When the oldest change that is not searchable yet was made.
    pub unindexed_since: Option<Timestamp>,
}

/// The oldest of the jobs that wait in the outbox.
pub struct Backlog(Vec<PendingSummary>);

impl Backlog {
    pub fn waiting(&self) -> usize {
        self.0.len()
    }

    /// When the oldest change that is not searchable yet was made.
    pub fn unindexed_since(&self) -> Option<Timestamp> {
        let unindexed = self.0.iter().map(|entry| &entry.message).filter(|message| message.unindexed > 0);
        unindexed.map(|message| message.created_at).min()
    }

    /// The oldest first.
    fn keys_due_by(&self, time: Timestamp) -> Vec<Key> {
        let mut ids =
            Vec::from_iter(self.0.iter().filter(|entry| entry.due <= Some(time)).map(|entry| entry.message.id));
        ids.sort_unstable();
        ids.into_iter().map(Pending::key_of).collect()
    }
}

/// A message, and the write that must succeed before it is sent. The write fails if the job was handled meanwhile.
struct Claim {
    transaction: Transaction,
    message: Message,
}

impl Claim {
    fn renewing(Stored { value: entry, revision }: Stored<Pending>) -> Self {
        let message = Message { has_outbox_entry: true, ..entry.message.clone() };
        let mut transaction = Transaction::default();
        transaction.replace(&Pending { due: Some(Timestamp::now() + LEASE), ..entry }, Some(revision));
        Self { transaction, message }
    }

    /// Turns the record of a scheduled or dead job into a fresh entry.
    fn replacing(record: &Stored<impl Record>, message: &Message) -> Self {
        let entry = Pending::just_sent(Message { created_at: nearby_domain::now(), ..message.clone() });
        let mut transaction = Transaction::default();
        transaction.delete_read(record);
        transaction.put(&entry);
        Self { transaction, message: entry.message }
    }
}

impl Outbox {
    pub async fn backlog(&self) -> Result<Backlog, StoreError> {
        self.store().outbox_summaries(JobState::Waiting, SWEPT_FROM_A_PARTITION).await.map(Backlog)
    }

    /// Sends the scheduled jobs whose time has come, and the waiting ones that are due by `time`.
    pub async fn sweep(&self, time: Timestamp) -> Result<Swept, StoreError> {
        let backlog = self.backlog().await?;
        let sent = self.send_due(&backlog, time, None).await?;
        Ok(Swept { sent, waiting: backlog.waiting(), unindexed_since: backlog.unindexed_since() })
    }

    /// The sending of [`Self::sweep`]; returns how many it sent. It starts nothing after the deadline.
    pub async fn send_due(
        &self,
        backlog: &Backlog,
        time: Timestamp,
        deadline: Option<Instant>,
    ) -> Result<usize, StoreError> {
        let scheduled = self.store().scheduled_by(Timestamp::now(), SWEPT_FROM_A_PARTITION).await?;
        let sends = Vec::from_iter(scheduled.chunks(MESSAGES_IN_A_SEND).map(|jobs| {
            let claims = Vec::from_iter(jobs.iter().map(|job| Claim::replacing(job, &job.value.message)));
            self.claim_and_send(claims, &*self.queue_for_scheduled_jobs)
        }));
        let scheduled_sent = sum_until(deadline, sends).await?;

        let is_any_due = backlog.0.iter().any(|entry| entry.due <= Some(time));
        let due_by = if is_any_due && self.is_queue_long().await { time - WAIT_IN_A_LONG_QUEUE } else { time };
        let due = backlog.keys_due_by(due_by);
        let sends = Vec::from_iter(due.chunks(MESSAGES_IN_A_SEND).map(|keys| self.send_again(keys, due_by)));
        Ok(scheduled_sent + sum_until(deadline, sends).await?)
    }

    /// Gives a dead job a fresh start. Returns how many were sent: none if someone else was first.
    pub async fn retry(&self, dead: &Stored<Pending>) -> Result<usize, StoreError> {
        self.claim_and_send(vec![Claim::replacing(dead, &dead.value.message)], &*self.queue).await
    }

    async fn is_queue_long(&self) -> bool {
        let length = self.queue.length().await;
        let warn =
            |error: &anyhow::Error| tracing::warn!(error = format!("{error:#}"), "the queue's length is unknown");
        length.inspect_err(warn).is_ok_and(|length| length >= LONG_QUEUE)
    }

    async fn send_again(&self, keys: &[Key], due_by: Timestamp) -> Result<usize, StoreError> {
        let mut entries = self.store().get_many::<Pending>(keys.to_vec()).await?;
        let still_due =
            keys.iter().filter_map(|key| entries.remove(key)).filter(|entry| entry.value.due <= Some(due_by));
        let claims = Vec::from_iter(still_due.map(Claim::renewing));
        self.claim_and_send(claims, &*self.queue).await
    }

    async fn claim_and_send(&self, claims: Vec<Claim>, queue: &dyn Queue) -> Result<usize, StoreError> {
        let claimed = try_join_all(claims.into_iter().map(|claim| self.claim(claim))).await?;
        let messages = Vec::from_iter(claimed.into_iter().flatten());
        Ok(if send_or_warn(queue, &messages).await { messages.len() } else { 0 })
    }

    async fn claim(&self, Claim { transaction, mut message }: Claim) -> Result<Option<Message>, StoreError> {
        message.origin.hops = 0;
        match self.store().commit(transaction, &Origin::default()).await {
            Ok(_) => Ok(Some(message)),
            Err(StoreError::Conflict) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

async fn sum_until(
    deadline: Option<Instant>,
    sends: Vec<impl Future<Output = Result<usize, StoreError>>>,
) -> Result<usize, StoreError> {
    let in_time = sends.into_iter().take_while(|_| deadline.is_none_or(|deadline| Instant::now() < deadline));
    let mut counts = stream::iter(in_time).buffer_unordered(SENDS_AT_ONCE);
    let mut sum = 0;
    while let Some(count) = counts.try_next().await? {
        sum += count;
    }
    Ok(sum)
}
