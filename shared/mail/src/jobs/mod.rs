//! The mail jobs. Their kinds and fields are a stored format.

mod ending;
mod gathering;
mod sending;

use std::sync::Arc;

use nearby_jobs::{Outbox, Registry};
use nearby_market_core::announcements::Announced;

use crate::mailer::Mailer;

/// What the mail jobs work with.
pub struct MailContext {
    pub outbox: Outbox,
    /// Without one, nothing is sent.
    pub mailer: Option<Arc<Mailer>>,
}

pub fn registry() -> Registry<MailContext> {
    Registry::default()
        .on(|event: Announced| Some(gathering::GatherMail { announcements: event.announcements }))
        .job::<sending::SendMail>()
        .job::<ending::EndAddress>()
}
