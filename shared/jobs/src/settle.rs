//! Records in the outbox what became of each message: done, to be tried again, or dead.

use jiff::{SignedDuration, Timestamp};
use nearby_domain::message::{MESSAGE_FORMAT, Message, Origin};
use nearby_store::outbox::Pending;
use nearby_store::{Store, StoreError, Transaction};
use uuid::Uuid;
use xxhash_rust::xxh3::xxh3_128;

use crate::{JobError, metrics};

const MOST_FAULTS: u32 = 5;
const LONGEST_OUTAGE: SignedDuration = SignedDuration::from_hours(24);
const LONGEST_PAUSE_SECONDS: i64 = 30;
const UNREADABLE: &str = "unreadable";
const KEPT_BODY_CHARS: usize = 30_000;

#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Done,
    Failed(JobError),
    /// The deadline came first, which is nobody's fault.
    Unfinished,
}

pub(crate) struct Handled {
    pub message: Message,
    pub is_disposable: bool,
    pub jobs: Result<Vec<(Message, Outcome)>, JobError>,
}

/// Stands for a body that is no message, under an id that is the same each time it is delivered.
pub(crate) fn unreadable(body: &str) -> Message {
    Message {
        format: MESSAGE_FORMAT,
        id: Uuid::from_u128(xxh3_128(body.as_bytes())),
        kind: UNREADABLE.to_owned(),
        payload: body.chars().take(KEPT_BODY_CHARS).collect::<String>().into(),
        created_at: nearby_domain::now(),
        unindexed: 0,
        origin: Origin::default(),
    }
}

/// For each message, whether the queue may forget it.
pub(crate) async fn settle(store: &Store, batch: Vec<Handled>) -> Vec<bool> {
    let (mut verdicts, mut done) = (Vec::new(), Vec::new());
    for Handled { message, is_disposable, jobs } in batch {
        let jobs = jobs.unwrap_or_else(|error| vec![(message.clone(), Outcome::Failed(error))]);
        let (finished, left): (Vec<_>, Vec<_>) = jobs.into_iter().partition(|job| matches!(job.1, Outcome::Done));
        let recorded = match left.first() {
            _ if is_disposable => Ok(true),
            None => {
                log_done(&message);
                done.push(Pending::key_of(message.id));
                Ok(true)
            }
            Some(_) if !finished.is_empty() => split(store, &message, left).await.map(|()| true),
            Some((_, Outcome::Failed(error))) => record_failure(store, message, error).await.map(|()| false),
            Some(_) => Ok(false),
        };
        verdicts
            .push(recorded.inspect_err(|error| tracing::warn!(%error, "a failure was not recorded")).unwrap_or(false));
    }
    if let Err(error) = store.delete_many(done).await {
        tracing::warn!(%error, "finished jobs stay in the outbox, and will run again");
    }
    verdicts
}

fn log_done(message: &Message) {
    tracing::info!(target: "job", kind = message.kind, id = %message.id, request_id = message.origin.request_id, "job done");
    if message.unindexed > 0 {
        metrics::time("IndexLag", Timestamp::now().duration_since(message.created_at).unsigned_abs());
    }
}

fn after_failure(mut entry: Pending, error: &JobError) -> Pending {
    let now = Timestamp::now();
    entry.attempts += 1;
    entry.faults += u32::from(matches!(error, JobError::Failed(_)));
    let is_dead = entry.faults >= MOST_FAULTS
        || entry.message.kind == UNREADABLE
        || now.duration_since(entry.message.created_at) > LONGEST_OUTAGE;
    let pause = SignedDuration::from_secs((1 << (entry.attempts - 1).min(8)).min(LONGEST_PAUSE_SECONDS));
    let Message { kind, id, origin, .. } = &entry.message;
    tracing::warn!(kind, %id, request_id = origin.request_id, %error, attempts = entry.attempts, is_dead, "job failed");
    Pending { due: (!is_dead).then(|| now + pause), cause: Some(error.to_string()), ..entry }
}

async fn record_failure(store: &Store, message: Message, error: &JobError) -> Result<(), StoreError> {
    let (key, dead_key) = (Pending::key_of(message.id), Pending::dead_key_of(message.id));
    // SQS goes on delivering a message for a while after it has died here.
    let mut known = store.get_many::<Pending>([key.clone(), dead_key.clone()]).await?;
    if known.contains_key(&dead_key) {
        return Ok(());
    }
    let entry = known.remove(&key).map_or_else(|| Pending::just_sent(message), |known| known.value);
    let mut transaction = Transaction::default();
    transaction.delete(key);
    transaction.put(&after_failure(entry, error));
    store.commit(transaction, &Origin::default()).await.map(drop)
}

/// Replaces an event with those of its jobs that are left, so that one reaction never holds up another.
async fn split(store: &Store, event: &Message, left: Vec<(Message, Outcome)>) -> Result<(), StoreError> {
    let mut transaction = Transaction::default();
    transaction.delete(Pending::key_of(event.id));
    for (job, outcome) in left {
        let entry = Pending { due: Some(Timestamp::now()), ..Pending::just_sent(job) };
        transaction.put(&if let Outcome::Failed(error) = &outcome { after_failure(entry, error) } else { entry });
    }
    store.commit(transaction, &Origin::default()).await.map(drop)
}
