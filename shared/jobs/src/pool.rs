//! Runs batches of messages, a bounded number of jobs at a time. Each message succeeds or fails on its own.

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures::FutureExt;
use futures::future::join_all;
use jiff::Timestamp;
use nearby_domain::message::{Message, Origin};
use nearby_store::Store;
use nearby_store::outbox::{LEASE, Pending};
use serde::de::IgnoredAny;
use serde_json::Value;
use tokio::sync::Semaphore;
use tokio::sync::mpsc::Receiver;
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout, timeout_at};
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use crate::registry::Kind;
use crate::settle::{self, Handled, Outcome};
use crate::{JobError, Registry, metrics, with_origin};

const JOB_TIMEOUT: Duration = Duration::from_secs(45);
const MESSAGES_IN_A_LOCAL_BATCH: usize = 128;
const LOCAL_BATCHES_AT_ONCE: usize = 3;
const BULK_CHANGES: usize = 20;
const LONGEST_GAP_IN_A_BULK_LOAD: Duration = Duration::from_millis(150);
const LONGEST_WAIT_FOR_A_FULL_BATCH: Duration = Duration::from_millis(1_500);

pub struct Pool<C> {
    registry: Registry<C>,
    context: C,
    store: Store,
    places: Semaphore,
    job_timeout: Duration,
}

impl<C: Send + Sync + 'static> Pool<C> {
    pub fn new(registry: Registry<C>, context: C, store: Store, jobs_at_once: usize) -> Self {
        Self { registry, context, store, places: Semaphore::new(jobs_at_once), job_timeout: JOB_TIMEOUT }
    }

    pub fn with_job_timeout(self, job_timeout: Duration) -> Self {
        Self { job_timeout, ..self }
    }

    /// For each body, whether the queue may forget it. Work stops at the deadline, and what is left is reported.
    pub async fn run_batch(&self, bodies: &[String], deadline: Option<Instant>) -> Vec<bool> {
        let mut batch = Vec::from_iter(bodies.iter().map(|body| self.read(body)));
        self.skip_finished(&mut batch).await;
        let is_to_run = |outcome: &Outcome| matches!(outcome, Outcome::Unfinished);
        let to_run = batch.iter_mut().flat_map(|handled| &mut handled.jobs).filter(|(_, outcome)| is_to_run(outcome));
        let (jobs, outcomes): (Vec<&Message>, Vec<&mut Outcome>) =
            to_run.map(|(job, outcome)| (&*job, outcome)).unzip();
        for (outcome, reached) in outcomes.into_iter().zip(self.run_jobs(&jobs, deadline).await) {
            *outcome = reached;
        }
        let may_forget = settle::settle(&self.store, &self.registry, &batch).await;
        metrics::flush();
        may_forget
    }

    /// The message's jobs start as unfinished. If it has none that this release can run, it has failed already.
    fn read(&self, body: &str) -> Handled {
        let (message, jobs) = match serde_json::from_str(body) {
            Ok(message) => {
                let jobs = self.registry.jobs_for(&message);
                (message, jobs)
            }
            Err(error) => {
                (settle::unreadable(body), Err(JobError::Failed(format!("it is not a job message: {error}"))))
            }
        };
        let jobs = match jobs {
            Ok(jobs) => jobs.into_iter().map(|job| (job, Outcome::Unfinished)).collect(),
            Err(error) => vec![(message.clone(), Outcome::Failed(error))],
        };
        let is_disposable = self.registry.kinds.get(message.kind.as_str()).is_some_and(|kind| kind.is_disposable);
        Handled { message, needs_no_record: is_disposable, jobs }
    }

    /// Drops the jobs of a message whose outbox entry is gone. Only a message that is old enough to have been sent
    /// twice is looked up, so the usual one costs no read.
    async fn skip_finished(&self, batch: &mut [Handled]) {
        let sent_once_since = Timestamp::now() - LEASE;
        let may_be_copy = |message: &Message| message.has_outbox_entry && message.created_at < sent_once_since;
        let old = Vec::from_iter(batch.iter_mut().filter(|handled| may_be_copy(&handled.message)));
        let keys = Vec::from_iter(old.iter().map(|handled| Pending::key_of(handled.message.id)));
        // Running a job twice does no harm, so a failed read stops nothing.
        let Ok(entries) = self.store.get_many::<IgnoredAny>(keys).await else { return };
        for handled in old.into_iter().filter(|handled| !entries.contains_key(&Pending::key_of(handled.message.id))) {
            handled.jobs.clear();
            handled.needs_no_record = true;
        }
    }

    async fn run_jobs(&self, jobs: &[&Message], deadline: Option<Instant>) -> Vec<Outcome> {
        let mut by_kind: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        jobs.iter().enumerate().for_each(|(at, job)| by_kind.entry(&job.kind).or_default().push(at));
        let mut groups = Vec::new();
        for (kind, positions) in by_kind {
            let kind = &self.registry.kinds[kind];
            for (members, payload) in (kind.merge)(&Vec::from_iter(positions.iter().map(|at| &jobs[*at].payload))) {
                let members: Vec<usize> = members.into_iter().map(|member| positions[member]).collect();
                groups.push(async move {
                    let merged = Vec::from_iter(members.iter().map(|at| jobs[*at]));
                    members.into_iter().zip(self.run_merged(kind, &merged, &payload, deadline).await)
                });
            }
        }
        let outcomes: BTreeMap<usize, Outcome> = join_all(groups).await.into_iter().flatten().collect();
        outcomes.into_values().collect()
    }

    async fn run_merged(
        &self,
        kind: &Kind<C>,
        jobs: &[&Message],
        payload: &Value,
        deadline: Option<Instant>,
    ) -> Vec<Outcome> {
        match self.run_one(kind, jobs, payload, deadline).await {
            // One of them may have caused the failure of all, so each is run alone.
            Outcome::Failed(JobError::Failed(_)) if jobs.len() > 1 => {
                join_all(jobs.chunks(1).map(|job| self.run_one(kind, job, &job[0].payload, deadline))).await
            }
            outcome => vec![outcome; jobs.len()],
        }
    }

    async fn run_one(&self, kind: &Kind<C>, jobs: &[&Message], payload: &Value, deadline: Option<Instant>) -> Outcome {
        let Origin { request_id, hops } = jobs[0].origin.clone();
        let span = tracing::info_span!("job", kind = jobs[0].kind, request_id);
        let work = async {
            let _place = self.places.acquire().await;
            let job = AssertUnwindSafe(kind.run(payload, &self.context)).catch_unwind();
            match timeout(self.job_timeout, with_origin(Origin { request_id, hops: hops + 1 }, job)).await {
                Ok(Ok(Ok(()))) => Outcome::Done,
                Ok(Ok(Err(error))) => Outcome::Failed(error),
                Ok(Err(_)) => Outcome::Failed(JobError::Failed("it panicked".to_owned())),
                Err(_) => Outcome::Failed(JobError::Failed(format!("it took longer than {:?}", self.job_timeout))),
            }
        };
        match deadline {
            Some(deadline) if deadline <= Instant::now() => Outcome::Unfinished,
            Some(deadline) => timeout_at(deadline, work.instrument(span)).await.unwrap_or(Outcome::Unfinished),
            None => work.instrument(span).await,
        }
    }

    /// Runs what the channel delivers. Once stopped, it finishes what is in it and returns.
    pub async fn consume(self: Arc<Self>, mut queued: Receiver<Message>, stop: CancellationToken) {
        let mut batches = JoinSet::new();
        loop {
            // Messages pile up while every place is taken, so batches grow with the load.
            while batches.len() >= LOCAL_BATCHES_AT_ONCE {
                batches.join_next().await;
            }
            let batch = next_batch(&mut queued, &stop).await;
            if batch.is_empty() {
                break;
            }
            let pool = self.clone();
            batches
                .spawn(async move { pool.run_batch(&Vec::from_iter(batch.iter().map(Message::to_body)), None).await });
        }
        while batches.join_next().await.is_some() {}
    }
}

/// Empty once the channel is stopped and drained. Only during a bulk load does it wait for more messages.
async fn next_batch(queued: &mut Receiver<Message>, stop: &CancellationToken) -> Vec<Message> {
    let mut batch = Vec::new();
    if stop.run_until_cancelled(queued.recv_many(&mut batch, MESSAGES_IN_A_LOCAL_BATCH)).await.is_none() {
        queued.close();
        queued.recv_many(&mut batch, MESSAGES_IN_A_LOCAL_BATCH).await;
    }
    let began = Instant::now();
    let is_bulk = |batch: &[Message]| batch.iter().any(|message| message.unindexed >= BULK_CHANGES);
    while is_bulk(&batch) && batch.len() < MESSAGES_IN_A_LOCAL_BATCH && began.elapsed() < LONGEST_WAIT_FOR_A_FULL_BATCH
    {
        let Ok(Some(message)) = timeout(LONGEST_GAP_IN_A_BULK_LOAD, queued.recv()).await else { break };
        batch.push(message);
    }
    batch
}
