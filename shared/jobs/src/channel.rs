//! The queue in one process.

use std::time::Duration;

use anyhow::anyhow;
use async_trait::async_trait;
use nearby_domain::message::Message;
use tokio::sync::mpsc::{self, Receiver, Sender};

use crate::Queue;

const LONGEST_WAIT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhenFull {
    /// Slows the writer down to the pool's pace.
    Wait,
    Drop,
}

pub struct ChannelQueue {
    sender: Sender<Message>,
    when_full: WhenFull,
}

impl ChannelQueue {
    /// The receiver is for [`crate::Pool::consume`].
    pub fn new(capacity: usize, when_full: WhenFull) -> (Self, Receiver<Message>) {
        let (sender, receiver) = mpsc::channel(capacity);
        (Self { sender, when_full }, receiver)
    }
}

#[async_trait]
impl Queue for ChannelQueue {
    async fn send(&self, messages: &[Message]) -> anyhow::Result<()> {
        for message in messages {
            // Jobs never wait for room: they could take every place in the pool, and then nothing would make room.
            let waits = self.when_full == WhenFull::Wait && crate::current_origin().hops == 0;
            let patience = if waits { LONGEST_WAIT } else { Duration::ZERO };
            self.sender
                .send_timeout(message.clone(), patience)
                .await
                .map_err(|_| anyhow!("the queue is full or closed"))?;
        }
        Ok(())
    }

    async fn length(&self) -> anyhow::Result<usize> {
        Ok(self.sender.max_capacity() - self.sender.capacity())
    }
}
