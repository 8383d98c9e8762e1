//! Lets a busy worker take more from SQS than the ten messages that Lambda hands it.
//!
//! An index job mostly waits for the next refresh, however many listings it has, so larger batches raise the rate and
//! lower the cost. Lambda gives those only with a batching window, which can hold a lone message for 20 s.

use aws_sdk_sqs::types::DeleteMessageBatchRequestEntry;
use futures::future::join_all;
use nearby_store::outbox::MessageSummary;

use crate::sqs::{ENTRIES_IN_A_CALL, SqsQueue};

const MOST_MESSAGES: usize = 200;
/// As many as one index job takes.
const MOST_CHANGES: usize = 1_000;
const MOST_CALLS_AT_ONCE: usize = 4;

pub struct Received {
    pub body: String,
    receipt: String,
}

fn changes_in(body: &str) -> usize {
    serde_json::from_str::<MessageSummary>(body).map_or(0, |message| message.unindexed)
}

/// Calls that bring at least half of what they could are a sign that more is waiting.
fn suggests_more(messages: usize, calls: usize) -> bool {
    2 * messages >= calls * ENTRIES_IN_A_CALL
}

impl SqsQueue {
    /// Takes what waits behind the bodies that were delivered, without waiting for more to arrive.
    pub async fn receive_more(&self, delivered: &[String]) -> Vec<Received> {
        let mut received = Vec::new();
        let mut changes: usize = delivered.iter().map(|body| changes_in(body)).sum();
        let mut has_more = suggests_more(delivered.len(), 1);
        let mut calls = 1;
        while has_more && received.len() < MOST_MESSAGES && changes < MOST_CHANGES {
            let round = Vec::from_iter(join_all((0..calls).map(|_| self.receive())).await.into_iter().flatten());
            has_more = suggests_more(round.len(), calls);
            changes += round.iter().map(|message| changes_in(&message.body)).sum::<usize>();
            received.extend(round);
            calls = (2 * calls).min(MOST_CALLS_AT_ONCE);
        }
        received
    }

    async fn receive(&self) -> Vec<Received> {
        let request = self.client.receive_message().queue_url(&self.url);
        let answer = request.max_number_of_messages(ENTRIES_IN_A_CALL as i32).wait_time_seconds(0).send().await;
        let answer = answer.map_err(anyhow::Error::from);
        let answer =
            answer.inspect_err(|error| tracing::warn!(error = format!("{error:#}"), "no more messages were taken"));
        let messages = answer.ok().and_then(|answer| answer.messages).into_iter().flatten();
        messages
            .filter_map(|message| Some(Received { body: message.body?, receipt: message.receipt_handle? }))
            .collect()
    }

    /// A message that is not deleted is delivered again, which does no harm.
    pub async fn delete(&self, messages: &[Received]) {
        let deletions = messages.chunks(ENTRIES_IN_A_CALL).map(|messages| self.delete_batch(messages));
        for error in join_all(deletions).await.into_iter().filter_map(Result::err) {
            tracing::warn!(error = format!("{error:#}"), "finished messages stay in the queue");
        }
    }

    async fn delete_batch(&self, messages: &[Received]) -> anyhow::Result<()> {
        let mut request = self.client.delete_message_batch().queue_url(&self.url);
        for (position, message) in messages.iter().enumerate() {
            let entry = DeleteMessageBatchRequestEntry::builder().id(position.to_string());
            request = request.entries(entry.receipt_handle(&message.receipt).build()?);
        }
        let failed = request.send().await?.failed;
        anyhow::ensure!(failed.is_empty(), "SQS did not delete {} messages", failed.len());
        Ok(())
    }
}
