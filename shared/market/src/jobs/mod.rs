//! The market's jobs. Their kinds and fields are a released format.

mod banning;
mod clearing;
mod erasing;
mod lapsing;
mod matching;
mod migrating;
mod organizing;
mod price_drops;
mod steps;

pub use erasing::EraseUser;
use nearby_domain::events::ListingsChanged;
use nearby_jobs::{Outbox, Registry};

use crate::bookings::LapseBooking;
use crate::moderation::bans::SyncBan;
use crate::moderation::suspensions::MigrateSuspensions;
use crate::organizations::{LapseOrganization, MigrateExternalIds, SyncOrganization};

/// A registry with the market's jobs in it, for the worker to add its own to.
pub fn registry<C: AsRef<Outbox> + Sync>() -> Registry<C> {
    Registry::default()
        .on(|event: ListingsChanged| {
            (!event.active.is_empty()).then_some(matching::MatchListings { listings: event.active })
        })
        .on(|event: ListingsChanged| (!event.wanted.is_empty()).then_some(matching::WatchWanted { ids: event.wanted }))
        .on(|event: ListingsChanged| {
            (!event.deleted.is_empty()).then_some(clearing::ClearListings { ids: event.deleted })
        })
        .on(|event: ListingsChanged| {
            (!event.cheaper.is_empty())
                .then_some(price_drops::AnnouncePriceDrops { drops: event.cheaper, cursor: None })
        })
        .job::<LapseBooking>()
        .job::<LapseOrganization>()
        .job::<SyncOrganization>()
        .job::<SyncBan>()
        .job::<EraseUser>()
        .job::<MigrateExternalIds>()
        .job::<MigrateSuspensions>()
}
