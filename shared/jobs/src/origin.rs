//! Carries a request's id into the messages that follow from it.

use nearby_domain::message::Origin;

tokio::task_local!(static ORIGIN: Origin);

pub fn with_origin<F: Future>(origin: Origin, work: F) -> impl Future<Output = F::Output> {
    ORIGIN.scope(origin, work)
}

pub fn current_origin() -> Origin {
    ORIGIN.try_with(Origin::clone).unwrap_or_default()
}
