//! The mail jobs. Their kinds and fields are a stored format.

mod ending;
mod gathering;
mod sending;

use nearby_jobs::{Outbox, Registry};
use nearby_market_core::announcements::Announced;

use crate::mailer::Mailer;

/// What the mail jobs need of the worker.
pub trait MailContext: AsRef<Outbox> + Sync {
    /// Without one, nothing is sent.
    fn mailer(&self) -> Option<&Mailer>;
}

pub fn register<C: MailContext>(registry: Registry<C>) -> Registry<C> {
    registry
        .on(|event: Announced| Some(gathering::GatherMail { announcements: event.announcements }))
        .job::<sending::SendMail>()
        .job::<ending::EndAddress>()
}
