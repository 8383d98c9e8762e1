//! The queue on AWS.

use anyhow::{Context, bail};
use async_trait::async_trait;
use aws_sdk_sqs::types::{QueueAttributeName, SendMessageBatchRequestEntry};
use nearby_domain::message::Message;

use crate::Queue;

pub(crate) const ENTRIES_IN_A_CALL: usize = 10;
const BYTES_IN_A_CALL: usize = 1_000_000;
const MOST_ATTEMPTS: usize = 3;

pub struct SqsQueue {
    pub(crate) client: aws_sdk_sqs::Client,
    pub(crate) url: String,
}

impl SqsQueue {
    pub fn new(client: aws_sdk_sqs::Client, url: impl Into<String>) -> Self {
        Self { client, url: url.into() }
    }

    /// An ARN and a URL both end in the queue's name.
    pub fn has_arn(&self, arn: &str) -> bool {
        arn.rsplit(':').next() == self.url.rsplit('/').next()
    }

    /// The call succeeds even when some entries fail.
    async fn send_batch(&self, mut entries: Vec<SendMessageBatchRequestEntry>) -> anyhow::Result<()> {
        for _ in 0..MOST_ATTEMPTS {
            let answer =
                self.client.send_message_batch().queue_url(&self.url).set_entries(Some(entries.clone())).send().await?;
            if let Some(refused) = answer.failed.iter().find(|failure| failure.sender_fault) {
                bail!("SQS refused a message: {}", refused.code);
            }
            entries.retain(|entry| answer.failed.iter().any(|failure| failure.id == entry.id));
            if entries.is_empty() {
                return Ok(());
            }
        }
        bail!("SQS kept failing {} messages", entries.len())
    }
}

#[async_trait]
impl Queue for SqsQueue {
    async fn send(&self, messages: &[Message]) -> anyhow::Result<()> {
        let mut batch = Vec::new();
        let mut bytes = 0;
        for (position, body) in messages.iter().map(Message::to_body).enumerate() {
            if batch.len() == ENTRIES_IN_A_CALL || (bytes > 0 && bytes + body.len() > BYTES_IN_A_CALL) {
                self.send_batch(std::mem::take(&mut batch)).await?;
                bytes = 0;
            }
            bytes += body.len();
            batch.push(SendMessageBatchRequestEntry::builder().id(position.to_string()).message_body(body).build()?);
        }
        if batch.is_empty() { Ok(()) } else { self.send_batch(batch).await }
    }

    async fn length(&self) -> anyhow::Result<usize> {
        let name = QueueAttributeName::ApproximateNumberOfMessages;
        let answer =
            self.client.get_queue_attributes().queue_url(&self.url).attribute_names(name.clone()).send().await?;
        let length = answer.attributes().and_then(|attributes| attributes.get(&name));
        Ok(length.context("SQS did not give the queue's length")?.parse()?)
    }
}
