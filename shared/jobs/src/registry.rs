//! Which jobs there are, and which follow from each event.

use std::collections::HashMap;
use std::sync::Arc;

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
    runner: Runner<C>,
}

type Running<'a> = BoxFuture<'a, Result<(), JobError>>;
type NestedRunner<C> = Box<dyn Fn(&Value, &C) -> Running<'static> + Send + Sync>;

enum Runner<C> {
    Direct(for<'a> fn(&Value, &'a C) -> Running<'a>),
    Nested(NestedRunner<C>),
}

impl<C> Kind<C> {
    pub fn run<'a>(&self, payload: &Value, context: &'a C) -> Running<'a> {
        match &self.runner {
            Runner::Direct(run) => run(payload, context),
            Runner::Nested(run) => run(payload, context),
        }
    }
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
        let runner = Runner::Direct(run::<C, J>);
        self.kinds.insert(J::KIND, Kind { is_disposable: J::IS_DISPOSABLE, merge: merge::<C, J>, runner });
        self
    }

    /// Registers the job, and has it follow each such event for which `react` returns one.
    pub fn on<E: Payload, J: Job<C>>(mut self, react: fn(E) -> Option<J>) -> Self {
        let reaction = move |event: &Value| Ok(react(decode(event)?).as_ref().map(Message::new));
        self.reactions.entry(E::KIND).or_default().push(Box::new(reaction));
        self.job::<J>()
    }

    /// Adds the jobs of a registry that has another context. `context_of` makes that for each run.
    pub fn nest<D: Send + Sync + 'static>(
        mut self,
        other: Registry<D>,
        context_of: impl Fn(&C) -> D + Clone + Send + Sync + 'static,
    ) -> Self
    where
        C: 'static,
    {
        for (name, inner) in other.kinds {
            let Kind { is_disposable, merge, .. } = inner;
            let inner = Arc::new(inner);
            let context_of = context_of.clone();
            let runner = Runner::Nested(Box::new(move |payload: &Value, outer: &C| -> Running<'static> {
                let inner = inner.clone();
                let payload = payload.clone();
                let context = context_of(outer);
                Box::pin(async move { inner.run(&payload, &context).await })
            }));
            self.kinds.insert(name, Kind { is_disposable, merge, runner });
        }
        for (event, reactions) in other.reactions {
            self.reactions.entry(event).or_default().extend(reactions);
        }
        self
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

fn run<'a, C: Sync, J: Job<C>>(payload: &Value, context: &'a C) -> Running<'a> {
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
