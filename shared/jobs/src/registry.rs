//! Which jobs there are, and which follow from each event.

use std::collections::HashMap;

use futures::future::BoxFuture;
use nearby_domain::message::{MESSAGE_FORMAT, Message, Payload};
use serde::Deserialize;
use serde_json::Value;

use crate::{Job, JobError};

type Reaction = Box<dyn Fn(&Value) -> Result<Option<Message>, JobError> + Send + Sync>;

/// Some payloads of one kind, by their positions, and the one job that does the work of them all.
pub(crate) type Merged = (Vec<usize>, Value);

pub(crate) struct Kind<C> {
    pub is_disposable: bool,
    pub merge: fn(&[&Value]) -> Vec<Merged>,
    pub run: for<'a> fn(&Value, &'a C) -> BoxFuture<'a, Result<(), JobError>>,
}

pub struct Registry<C> {
    pub(crate) kinds: HashMap<&'static str, Kind<C>>,
    reactions: HashMap<&'static str, Vec<Reaction>>,
}

impl<C> Default for Registry<C> {
    fn default() -> Self {
        Self { kinds: HashMap::new(), reactions: HashMap::new() }
    }
}

impl<C: Sync> Registry<C> {
    pub fn job<J: Job<C>>(mut self) -> Self {
        self.kinds.insert(J::KIND, Kind { is_disposable: J::IS_DISPOSABLE, merge: merge::<C, J>, run: run::<C, J> });
        self
    }

    /// Registers the job, and has it follow each such event for which `react` returns one.
    pub fn on<E: Payload, J: Job<C>>(mut self, react: fn(E) -> Option<J>) -> Self {
        let reaction = move |event: &Value| Ok(react(decode(event)?).as_ref().map(Message::new));
        self.reactions.entry(E::KIND).or_default().push(Box::new(reaction));
        self.job::<J>()
    }

    /// The message itself if it is a job, or the jobs that follow if it is an event.
    pub(crate) fn jobs_for(&self, message: &Message) -> Result<Vec<Message>, JobError> {
        if message.format > MESSAGE_FORMAT {
            return Err(JobError::Failed(format!("its format {} is from a later release", message.format)));
        }
        if self.kinds.contains_key(message.kind.as_str()) {
            return Ok(vec![message.clone()]);
        }
        let unknown = || JobError::Failed("this release knows no such kind of job".to_owned());
        let reactions = self.reactions.get(message.kind.as_str()).ok_or_else(unknown)?;
        let jobs = reactions.iter().filter_map(|react| react(&message.payload).transpose());
        jobs.map(|job| Ok(Message { origin: message.origin.clone(), created_at: message.created_at, ..job? })).collect()
    }
}

fn decode<P: Payload>(payload: &Value) -> Result<P, JobError> {
    Deserialize::deserialize(payload).map_err(|error| JobError::Failed(format!("its payload is malformed: {error}")))
}

fn run<'a, C: Sync, J: Job<C>>(payload: &Value, context: &'a C) -> BoxFuture<'a, Result<(), JobError>> {
    let job = decode::<J>(payload);
    Box::pin(async move { job?.run(context).await })
}

fn merge<C, J: Job<C>>(payloads: &[&Value]) -> Vec<Merged> {
    let mut jobs: Vec<(Vec<usize>, J)> = Vec::new();
    let mut malformed = Vec::new();
    for (at, payload) in payloads.iter().enumerate() {
        let Ok(job) = decode::<J>(payload) else {
            malformed.push((vec![at], (*payload).clone()));
            continue;
        };
        let left_over = jobs.iter_mut().try_fold(job, |job, (members, earlier)| {
            let handed_back = earlier.absorb(job);
            members.extend(handed_back.is_none().then_some(at));
            handed_back
        });
        jobs.extend(left_over.map(|job| (vec![at], job)));
    }
    jobs.into_iter().map(|(members, job)| (members, serde_json::json!(job))).chain(malformed).collect()
}
