//! What carries messages to the pool.

use async_trait::async_trait;
use nearby_domain::message::Message;

#[async_trait]
pub trait Queue: Send + Sync {
    /// On an error, any of the messages may have been sent.
    async fn send(&self, messages: &[Message]) -> anyhow::Result<()>;

    /// About how many messages wait to be delivered. A queue that cannot tell says none.
    async fn length(&self) -> anyhow::Result<usize> {
        Ok(0)
    }
}
