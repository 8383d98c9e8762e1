//! Records in the outbox what became of each message: done, to be tried again, or dead.
//!
//! Once a failure is recorded, only the sweeper sends the job again, so the queue may forget the message.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use nearby_domain::message::{MESSAGE_FORMAT, Message, Origin};
use nearby_store::outbox::Pending;
use nearby_store::{Store, StoreError, Transaction};
use uuid::Uuid;
use xxhash_rust::xxh3::xxh3_128;

use crate::job::JobError;
use crate::metrics;
use crate::registry::Registry;

const MOST_FAULTS: u32 = 5;
const LONGEST_OUTAGE: SignedDuration = SignedDuration::from_hours(24);
const LONGEST_PAUSE_SECONDS: i64 = 30;
const UNREADABLE: &str = "unreadable";
const KEPT_BODY_CHARS: usize = 30_000;
/// Within DynamoDB's 100 actions, and its 4 MB for the largest merged jobs.
const ACTIONS_IN_A_TRANSACTION: usize = 64;

#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Done,
    Failed(JobError),
    /// The deadline came first, which is nobody's fault.
    Unfinished,
}

/// A message, and the outcome of each job that it stands for.
pub(crate) struct Handled {
    pub message: Message,
    /// It is disposable, or a copy of one that was finished.
    pub needs_no_record: bool,
    pub jobs: Vec<(Message, Outcome)>,
}

impl Handled {
    fn jobs_left(&self) -> impl Iterator<Item = &(Message, Outcome)> {
        self.jobs.iter().filter(|(_, outcome)| !matches!(outcome, Outcome::Done))
    }

    fn met_only_an_outage(&self) -> bool {
        self.jobs_left().all(|(_, outcome)| matches!(outcome, Outcome::Failed(JobError::Unavailable(_))))
    }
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
        has_outbox_entry: false,
        origin: Origin::default(),
    }
}

/// For each message, whether the queue may forget it.
pub(crate) async fn settle<C: Sync>(store: &Store, registry: &Registry<C>, batch: &[Handled]) -> Vec<bool> {
    let mut may_forget = vec![true; batch.len()];
    let mut done = Vec::new();
    let mut failed = Vec::new();
    for (at, handled) in batch.iter().enumerate().filter(|(_, handled)| !handled.needs_no_record) {
        if handled.jobs_left().next().is_none() {
            log_done(&handled.message);
            done.push(Pending::key_of(handled.message.id));
        } else if handled.jobs.iter().all(|(_, outcome)| matches!(outcome, Outcome::Unfinished)) {
            may_forget[at] = false;
        } else {
            failed.push(at);
        }
    }
    if let Err(error) = store.delete_many(done).await {
        tracing::warn!(%error, "finished jobs stay in the outbox, and will run again");
    }
    for positions in sharing_a_transaction(batch, failed) {
        let messages = Vec::from_iter(positions.iter().map(|at| &batch[*at]));
        if let Err(error) = keep_jobs_left(store, registry, &messages).await {
            tracing::warn!(%error, "a failure was not recorded");
            positions.into_iter().for_each(|at| may_forget[at] = false);
        }
    }
    may_forget
}

fn log_done(message: &Message) {
    tracing::info!(target: "job", kind = message.kind, id = %message.id, request_id = message.origin.request_id, "job done");
    if message.unindexed > 0 {
        metrics::time("IndexLag", Timestamp::now().duration_since(message.created_at).unsigned_abs());
    }
}

/// Groups the messages that met an outage, so that their jobs can be merged. Any other is recorded alone.
fn sharing_a_transaction(batch: &[Handled], failed: Vec<usize>) -> Vec<Vec<usize>> {
    let (in_outage, others): (Vec<usize>, Vec<usize>) =
        failed.into_iter().partition(|at| batch[*at].met_only_an_outage());
    let most_actions = in_outage.iter().map(|at| 1 + batch[*at].jobs_left().count()).max().unwrap_or(1);
    let groups = in_outage.chunks((ACTIONS_IN_A_TRANSACTION / most_actions).max(1));
    groups.chain(others.chunks(1)).map(<[usize]>::to_vec).collect()
}

/// Replaces the messages' entries with entries for the jobs that are left, so that an event's finished jobs do not
/// run again.
async fn keep_jobs_left<C: Sync>(
    store: &Store,
    registry: &Registry<C>,
    messages: &[&Handled],
) -> Result<(), StoreError> {
    let ids = messages.iter().map(|handled| handled.message.id);
    let keys = Vec::from_iter(ids.flat_map(|id| [Pending::key_of(id), Pending::dead_key_of(id)]));
    let mut stored = store.get_many::<Pending>(keys).await?;
    let mut transaction = Transaction::default();
    let mut in_outage: BTreeMap<&str, Vec<(Pending, &JobError)>> = BTreeMap::new();
    for handled in messages {
        // A copy of a message may arrive after it has died here.
        if stored.contains_key(&Pending::dead_key_of(handled.message.id)) {
            continue;
        }
        transaction.delete(Pending::key_of(handled.message.id));
        for (job, outcome) in handled.jobs_left() {
            let entry = stored.remove(&Pending::key_of(job.id)).map(|stored| stored.value);
            let entry = entry.unwrap_or_else(|| Pending::just_sent(job.clone()));
            match outcome {
                Outcome::Failed(error @ JobError::Unavailable(_)) => {
                    in_outage.entry(&job.kind).or_default().push((entry, error));
                }
                Outcome::Failed(error) => transaction.put(&after_failure(entry, error)),
                Outcome::Unfinished | Outcome::Done => {
                    transaction.put(&Pending { due: Some(Timestamp::now()), ..entry })
                }
            }
        }
    }
    for (kind, failures) in in_outage {
        let payloads = Vec::from_iter(failures.iter().map(|(entry, _)| &entry.message.payload));
        for (members, payload) in (registry.kinds[kind].merge)(&payloads) {
            let entries = Vec::from_iter(members.iter().map(|at| &failures[*at].0));
            let mut entry = merged(&entries);
            entry.message.payload = payload;
            transaction.put(&after_failure(entry, failures[members[0]].1));
        }
    }
    store.commit(transaction, &Origin::default()).await.map(drop)
}

/// One entry for jobs that share a call, so that an outage's backlog shrinks with each try.
fn merged(entries: &[&Pending]) -> Pending {
    let oldest = entries.iter().copied().min_by_key(|entry| entry.message.created_at).unwrap_or(entries[0]);
    let mut entry = oldest.clone();
    if entries.len() > 1 {
        // A new id, or a late copy of the oldest message would finish them all. It keeps its place in the outbox.
        entry.message.id = Uuid::from_u64_pair(oldest.message.id.as_u64_pair().0, Uuid::new_v4().as_u64_pair().1);
        entry.message.unindexed = entries.iter().map(|entry| entry.message.unindexed).sum();
    }
    entry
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
