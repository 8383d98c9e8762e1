//! Messages that are not handled yet. An entry is deleted once its effect shows.

use futures::future::try_join_all;
use jiff::{SignedDuration, Timestamp};
use nearby_domain::message::Message;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Key, Range, Record, Store, StoreError, Stored};

/// Part of the stored format.
pub(crate) const PARTITIONS: u128 = 16;
const SCHEDULE_PARTITIONS: u128 = 4;
/// How long the queue gets to deliver a message before the sweeper sends it again.
pub const LEASE: SignedDuration = SignedDuration::from_secs(30);

fn partition(number: u128) -> String {
    format!("outbox#{}", number % PARTITIONS)
}

fn schedule_partition(number: u128) -> String {
    format!("schedule#{}", number % SCHEDULE_PARTITIONS)
}

/// An entry of the outbox.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pending {
    pub message: Message,
    /// When the sweeper is to send it again. A dead job has no such time.
    pub due: Option<Timestamp>,
    /// Failures of any cause, which set the pause before the next try.
    pub attempts: u32,
    /// Those that were not a dependency's fault.
    pub faults: u32,
    pub cause: Option<String>,
}

impl Pending {
    pub fn just_sent(message: Message) -> Self {
        let message = Message { has_outbox_entry: true, ..message };
        Self { message, due: Some(Timestamp::now() + LEASE), attempts: 0, faults: 0, cause: None }
    }

    pub fn key_of(id: Uuid) -> Key {
        Key::new(partition(id.as_u128()), format!("waiting#{id}"))
    }

    pub fn dead_key_of(id: Uuid) -> Key {
        Key::new(partition(id.as_u128()), format!("dead#{id}"))
    }
}

impl Record for Pending {
    fn key(&self) -> Key {
        if self.due.is_some() { Self::key_of(self.message.id) } else { Self::dead_key_of(self.message.id) }
    }
}

/// A job that the sweeper moves into the outbox once it is due.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scheduled {
    pub message: Message,
    pub due: Timestamp,
}

impl Record for Scheduled {
    fn key(&self) -> Key {
        let id = self.message.id;
        Key::new(schedule_partition(id.as_u128()), format!("{:012}#{id}", self.due.as_second()))
    }
}

/// A [`Pending`] without its payload, which is most of the work of reading one.
#[derive(Clone, Debug, Deserialize)]
pub struct PendingSummary {
    pub message: MessageSummary,
    pub due: Option<Timestamp>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct MessageSummary {
    pub id: Uuid,
    pub kind: String,
    pub created_at: Timestamp,
    #[serde(default)]
    pub unindexed: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum JobState {
    Waiting,
    Dead,
    All,
}

#[deprecated(note = "renamed to `PendingSummary`")]
pub type Glance = PendingSummary;
#[deprecated(note = "renamed to `MessageSummary`")]
pub type Heading = MessageSummary;
#[deprecated(note = "renamed to `JobState`")]
pub type Which = JobState;

impl JobState {
    /// One for each partition.
    pub(crate) fn ranges(self) -> Vec<Range> {
        let range = |number| match self {
            Self::Waiting => Range::of(partition(number)).starting_with("waiting#"),
            Self::Dead => Range::of(partition(number)).starting_with("dead#"),
            Self::All => Range::of(partition(number)),
        };
        (0..PARTITIONS).map(range).collect()
    }
}

impl Store {
    /// The oldest entries, up to `most` from each partition.
    pub async fn outbox(&self, state: JobState, most: usize) -> Result<Vec<Stored<Pending>>, StoreError> {
        self.list_all(state.ranges(), most).await
    }

    /// As [`Self::outbox`], without the payloads.
    pub async fn outbox_summaries(&self, state: JobState, most: usize) -> Result<Vec<PendingSummary>, StoreError> {
        self.summaries_in(state.ranges(), most).await
    }

    #[deprecated(note = "renamed to `outbox_summaries`")]
    pub async fn glance_at_outbox(&self, state: JobState, most: usize) -> Result<Vec<PendingSummary>, StoreError> {
        self.outbox_summaries(state, most).await
    }

    pub(crate) async fn summaries_in(
        &self,
        ranges: Vec<Range>,
        most: usize,
    ) -> Result<Vec<PendingSummary>, StoreError> {
        Ok(self.list_all(ranges, most).await?.into_iter().map(|entry| entry.value).collect())
    }

    pub async fn scheduled_by(&self, time: Timestamp, most: usize) -> Result<Vec<Stored<Scheduled>>, StoreError> {
        let range = |number| Range::of(schedule_partition(number)).between("0", format!("{:012}", time.as_second()));
        self.list_all((0..SCHEDULE_PARTITIONS).map(range).collect(), most).await
    }

    async fn list_all<T: DeserializeOwned>(
        &self,
        ranges: Vec<Range>,
        most: usize,
    ) -> Result<Vec<Stored<T>>, StoreError> {
        Ok(try_join_all(ranges.iter().map(|range| self.list(range, most))).await?.into_iter().flatten().collect())
    }
}
