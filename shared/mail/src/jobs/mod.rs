//! The mail jobs. Their kinds and fields are a stored format.

mod context;
mod ending;
mod gathering;
mod sending;

pub use context::MailContext;
use nearby_jobs::Registry;
use nearby_market_core::announcements::Announced;

pub fn registry() -> Registry<MailContext> {
    Registry::default()
        .on(|event: Announced| Some(gathering::GatherMail { announcements: event.announcements }))
        .job::<sending::SendMail>()
        .job::<ending::EndAddress>()
}
