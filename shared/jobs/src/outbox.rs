//! Commits writes with their messages, and sees that those reach the queue.

use std::sync::Arc;

use jiff::Timestamp;
use nearby_domain::message::{Message, Origin};
use nearby_store::outbox::{LEASE, Pending, Which};
use nearby_store::{Store, StoreError, Stored, Transaction};

use tracing::Instrument;

use crate::{Queue, current_origin, with_origin};

/// Lambda cuts a chain of about 16 invocations as a loop. A longer one goes on from the next sweep.
const MOST_HOPS: u32 = 8;
const SWEPT_FROM_A_PARTITION: usize = 500;

#[derive(Clone)]
pub struct Outbox {
    store: Store,
    queue: Arc<dyn Queue>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Swept {
    pub sent: usize,
    pub waiting: usize,
    /// When the oldest change that is not searchable yet was made.
    pub unindexed_since: Option<Timestamp>,
}

impl Outbox {
    pub fn new(store: Store, queue: Arc<dyn Queue>) -> Self {
        Self { store, queue }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// Once this returns `Ok`, the messages will be handled even if the queue is down.
    pub async fn commit(&self, transaction: Transaction) -> Result<(), StoreError> {
        let (outbox, origin) = (self.clone(), current_origin());
        // A task of its own, so that a client who hangs up between the two does not leave the send to the sweeper.
        let commit_and_send = with_origin(origin.clone(), async move {
            let messages = outbox.store.commit(transaction, &origin).await?;
            if origin.hops < MOST_HOPS {
                outbox.send(&messages).await;
            }
            Ok(())
        });
        tokio::spawn(commit_and_send.in_current_span())
            .await
            .map_err(|error| StoreError::Unavailable(error.to_string()))?
    }

    /// For a message that can be lost, as one that is sent again and again.
    pub async fn send(&self, messages: &[Message]) -> bool {
        let sent = self.queue.send(messages).await;
        sent.inspect_err(|error| tracing::warn!(error = format!("{error:#}"), "messages are left to the sweeper"))
            .is_ok()
    }

    /// Sends what is due by `time`: messages that were lost, that failed, or that were scheduled.
    pub async fn sweep(&self, time: Timestamp) -> Result<Swept, StoreError> {
        let waiting = self.store.glance_at_outbox(Which::Waiting, SWEPT_FROM_A_PARTITION).await?;
        let unindexed = waiting.iter().map(|entry| &entry.message).filter(|message| message.unindexed > 0);
        let mut swept = Swept {
            sent: 0,
            waiting: waiting.len(),
            unindexed_since: unindexed.map(|message| message.created_at).min(),
        };
        let due = waiting.iter().filter(|entry| entry.due <= Some(time)).map(|entry| Pending::key_of(entry.message.id));
        let mut due = Vec::from_iter(self.store.get_many::<Pending>(Vec::from_iter(due)).await?.into_values());
        due.sort_unstable_by_key(|entry| entry.value.message.id);
        for Stored { value: entry, revision } in due.into_iter().filter(|entry| entry.value.due <= Some(time)) {
            let (mut transaction, message) = (Transaction::default(), entry.message.clone());
            transaction.replace(&Pending { due: Some(Timestamp::now() + LEASE), ..entry }, Some(revision));
            swept.sent += self.resend(transaction, message).await?;
        }
        for scheduled in self.store.scheduled_by(Timestamp::now(), SWEPT_FROM_A_PARTITION).await? {
            swept.sent += self.revive(&scheduled, scheduled.value.message.clone()).await?;
        }
        Ok(swept)
    }

    /// Gives a dead job a fresh start. Returns how many were sent: none if someone else was first.
    pub async fn retry(&self, dead: &Stored<Pending>) -> Result<usize, StoreError> {
        self.revive(dead, dead.value.message.clone()).await
    }

    async fn revive(&self, record: &Stored<impl nearby_store::Record>, message: Message) -> Result<usize, StoreError> {
        let (mut transaction, message) =
            (Transaction::default(), Message { created_at: nearby_domain::now(), ..message });
        transaction.delete_read(record);
        transaction.put(&Pending::just_sent(message.clone()));
        self.resend(transaction, message).await
    }

    async fn resend(&self, transaction: Transaction, mut message: Message) -> Result<usize, StoreError> {
        match self.store.commit(transaction, &Origin::default()).await {
            // It has just been handled.
            Err(StoreError::Conflict) => Ok(0),
            Err(error) => Err(error),
            Ok(_) => {
                message.origin.hops = 0;
                Ok(usize::from(self.send(&[message]).await))
            }
        }
    }
}
