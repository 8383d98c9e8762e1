//! Commits writes with their messages, and sends those to the queue.

use std::sync::Arc;

use nearby_domain::message::Message;
use nearby_store::{Store, StoreError, Transaction};
use tracing::Instrument;

use crate::origin::{current_origin, with_origin};
use crate::queue::Queue;

/// Lambda cuts a chain of about 16 invocations as a loop. A longer one goes on from the next sweep.
const MOST_HOPS: u32 = 8;

#[derive(Clone)]
pub struct Outbox {
    store: Store,
    pub(crate) queue: Arc<dyn Queue>,
    pub(crate) queue_for_scheduled_jobs: Arc<dyn Queue>,
}

impl Outbox {
    pub fn new(store: Store, queue: Arc<dyn Queue>) -> Self {
        Self { store, queue_for_scheduled_jobs: queue.clone(), queue }
    }

    /// With a queue of their own, scheduled jobs run on time however long the other is.
    pub fn with_queue_for_scheduled_jobs(self, queue_for_scheduled_jobs: Arc<dyn Queue>) -> Self {
        Self { queue_for_scheduled_jobs, ..self }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// Once this returns `Ok`, the messages will be handled even if the queue is down.
    pub async fn commit(&self, transaction: Transaction) -> Result<(), StoreError> {
        let outbox = self.clone();
        let origin = current_origin();
        // A task of its own, so that a client who hangs up after the commit does not leave the send to the sweeper.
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

    /// Sends without a commit, and returns whether the queue took the messages. A lost one is not sent again
    /// unless it has an outbox entry.
    pub async fn send(&self, messages: &[Message]) -> bool {
        send_or_warn(&*self.queue, messages).await
    }
}

pub(crate) async fn send_or_warn(queue: &dyn Queue, messages: &[Message]) -> bool {
    let sent = queue.send(messages).await;
    sent.inspect_err(|error| tracing::warn!(error = format!("{error:#}"), "messages are left to the sweeper")).is_ok()
}
