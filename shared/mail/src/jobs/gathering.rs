//! The job that puts announced topics into drafts, and schedules each new draft's sending.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use nearby_domain::UserId;
use nearby_domain::message::Payload;
use nearby_jobs::{Job, JobError, Outbox};
use nearby_market_core::announcements::Announcement;
use nearby_market_core::mail::{MailAccount, MailKind, partition};
use nearby_store::{Key, Record, Store, StoreError, Stored, Transaction, retry_on_conflict};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::context::MailContext;
use super::sending::SendMail;
use crate::draft::Draft;
use crate::mailer::Mailer;
use crate::series::{Series, SeriesLog};

/// Few enough that the marks of one user's announcements fit a transaction.
const MOST_MERGED: usize = 90;
/// Longer than a job is tried again.
const MARKS_KEPT_FOR: SignedDuration = SignedDuration::from_hours(48);

#[derive(Serialize, Deserialize)]
pub(super) struct GatherMail {
    pub announcements: Vec<Announcement>,
}

impl Payload for GatherMail {
    const KIND: &'static str = "gather_mail";
}

impl Job<MailContext> for GatherMail {
    async fn run(self, context: &MailContext) -> Result<(), JobError> {
        let Some(mailer) = context.mailer.as_deref() else { return Ok(()) };
        let outbox = &context.outbox;
        for ((user_id, series), announcements) in wanted_by_series(outbox.store(), self.announcements).await? {
            retry_on_conflict(|| gather(outbox, mailer, &user_id, series, &announcements)).await?;
        }
        Ok(())
    }

    fn absorb(&mut self, other: Self) -> Option<Self> {
        if self.announcements.len() + other.announcements.len() > MOST_MERGED {
            return Some(other);
        }
        self.announcements.extend(other.announcements);
        None
    }
}

/// Drops what nobody wants by mail, at the cost of one call for all users.
async fn wanted_by_series(
    store: &Store,
    mut announcements: Vec<Announcement>,
) -> Result<BTreeMap<(UserId, Series), Vec<Announcement>>, StoreError> {
    // A batch may hold a message twice, and in any order.
    announcements.sort_by_key(|announcement| announcement.id);
    announcements.dedup_by_key(|announcement| announcement.id);
    let keys = Vec::from_iter(announcements.iter().map(|announcement| MailAccount::key_of(&announcement.user_id)));
    let accounts = store.get_many::<MailAccount>(keys).await?;
    let mut wanted: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for announcement in announcements {
        let Some(account) = accounts.get(&MailAccount::key_of(&announcement.user_id)) else { continue };
        let series = Series::of(&announcement.topic, &account.value.settings);
        if account.value.recipient_of(series.kind()).is_some() {
            wanted.entry((announcement.user_id.clone(), series)).or_default().push(announcement);
        }
    }
    Ok(wanted)
}

/// Says that an announcement is in a draft, so that a repeat of the job makes no second mail.
#[derive(Serialize)]
struct GatheredMark<'a> {
    id: Uuid,
    user_id: &'a UserId,
}

impl<'a> GatheredMark<'a> {
    fn of(announcement: &'a Announcement) -> Self {
        Self { id: announcement.id, user_id: &announcement.user_id }
    }
}

impl Record for GatheredMark<'_> {
    fn key(&self) -> Key {
        Key::new(partition(self.user_id), format!("gathered#{}", self.id))
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(nearby_domain::now() + MARKS_KEPT_FOR)
    }
}

async fn gather(
    outbox: &Outbox,
    mailer: &Mailer,
    user_id: &UserId,
    series: Series,
    announcements: &[Announcement],
) -> Result<(), StoreError> {
    let store = outbox.store();
    let Some(account) = MailAccount::of(store, user_id).await? else { return Ok(()) };
    let Some(address) = account.value.recipient_of(series.kind()) else { return Ok(()) };
    let marks = Vec::from_iter(announcements.iter().map(|announcement| GatheredMark::of(announcement).key()));
    let gathered = store.get_many::<IgnoredAny>(marks).await?;
    let fresh = Vec::from_iter(announcements.iter().filter(|one| !gathered.contains_key(&GatheredMark::of(one).key())));
    if fresh.is_empty() {
        return Ok(());
    }

    let mut transaction = Transaction::default();
    // So that nothing is written for a user who has been erased meanwhile.
    transaction.require(account.value.key(), Some(account.revision));
    let empty_log = SeriesLog::empty(user_id, address.id, series);
    let stored_log = store.get::<SeriesLog>(&empty_log.key()).await?;
    let log_revision = stored_log.as_ref().map(|stored| stored.revision);
    let mut log = stored_log.map_or(empty_log, |stored| stored.value);
    let (mut draft, draft_revision) = match open_draft(store, user_id, &log).await? {
        Some(open) => (open.value, Some(open.revision)),
        None => {
            let due =
                series.due(nearby_domain::now(), &log.due_times, mailer.message_delay, account.value.settings.zone());
            let draft = Draft::new(user_id, series.kind(), due);
            log.note(draft.id, due);
            transaction.replace(&log, log_revision);
            plan_sending(&mut transaction, address.id, &draft);
            (draft, None)
        }
    };
    let mut has_changed = false;
    for announcement in fresh {
        transaction.create(&GatheredMark::of(announcement));
        has_changed |= draft.add(&announcement.topic);
    }
    if has_changed {
        transaction.replace(&draft, draft_revision);
    }
    outbox.commit(transaction).await
}

async fn open_draft(store: &Store, user_id: &str, log: &SeriesLog) -> Result<Option<Stored<Draft>>, StoreError> {
    let Some(id) = log.latest_draft else { return Ok(None) };
    let draft = store.get::<Draft>(&Draft::key_of(user_id, id)).await?;
    Ok(draft.filter(|draft| draft.value.is_open(nearby_domain::now())))
}

fn plan_sending(transaction: &mut Transaction, address_id: Uuid, draft: &Draft) {
    let job = SendMail { address_id, draft_id: draft.id };
    // One listing can cause thousands of these. On AWS, scheduled jobs take a queue where they cannot delay indexing.
    let comes_in_bulk = matches!(draft.kind, Some(MailKind::Matches | MailKind::PriceDrops));
    if comes_in_bulk || draft.due > nearby_domain::now() {
        transaction.schedule(&job, draft.due);
    } else {
        transaction.enqueue(&job);
    }
}
