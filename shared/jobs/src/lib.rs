//! Nearby's jobs, queues and worker pool.
//!
//! A [`Job`] is registered in a [`Registry`], put in the [`Outbox`] with the write that calls for it, carried by a
//! [`Queue`], and run by the [`Pool`]. docs/jobs.md shows how to add one.

mod channel;
mod job;
pub mod metrics;
mod origin;
mod outbox;
mod pool;
mod queue;
mod rate;
mod registry;
mod settle;
mod sqs;
mod sqs_receive;
mod sweep;

pub use channel::{ChannelQueue, WhenFull};
pub use job::{Job, JobError};
pub use origin::{current_origin, with_origin};
pub use outbox::Outbox;
pub use pool::Pool;
pub use queue::Queue;
pub use rate::TokenBucket;
pub use registry::Registry;
pub use sqs::SqsQueue;
pub use sqs_receive::Received;
pub use sweep::{Backlog, Swept};
