//! Bans. The record stops a user's writes at once; a job then hides their listings.

use jiff::{SignedDuration, Timestamp};
use nearby_domain::ids::ModerationEntryId;
use nearby_domain::message::Payload;
use nearby_domain::{Actor, UserId};
use nearby_store::listings::ban_key;
use nearby_store::{Key, Page, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::log::{ModerationAction, ModerationEntry};
use crate::links::Keyed;

const LIST: &str = "bans";
/// Longer than any request takes.
const SECOND_PASS_AFTER: SignedDuration = SignedDuration::from_secs(60);

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Ban {
    /// Of its entry in the moderation record.
    pub id: ModerationEntryId,
    pub user_id: UserId,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub admin_id: UserId,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
}

impl Record for Ban {
    fn key(&self) -> Key {
        ban_key(&self.user_id)
    }
}

impl Ban {
    fn list_key(&self) -> Key {
        Key::new(LIST, self.id.to_string())
    }
}

#[derive(Serialize, Deserialize)]
struct BanLink {
    user_id: UserId,
}

/// Hides or restores a user's listings, according to whether the user is banned when it runs.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SyncBan {
    pub user_id: UserId,
    pub cursor: Option<String>,
}

impl Payload for SyncBan {
    const KIND: &'static str = "sync_ban";

    fn unindexed(&self) -> usize {
        1
    }
}

fn sync_listings(transaction: &mut Transaction, user_id: &UserId) {
    let job = SyncBan { user_id: user_id.clone(), cursor: None };
    transaction.enqueue(&job);
    // A write that was under way can land behind the first pass. Checking the ban inside every write would cost more.
    transaction.schedule(&job, nearby_domain::now() + SECOND_PASS_AFTER);
}

/// Banning a user again only replaces the reason, if one is given.
pub async fn ban(
    store: &Store,
    transaction: &mut Transaction,
    admin: &Actor,
    user_id: &UserId,
    reason: Option<String>,
) -> Result<Ban, StoreError> {
    let before = store.get::<Ban>(&ban_key(user_id)).await?;
    match &before {
        Some(before) if reason.is_none() || reason == before.value.reason => return Ok(before.value.clone()),
        Some(before) => transaction.delete(before.value.list_key()),
        None => sync_listings(transaction, user_id),
    }
    let entry = ModerationEntry {
        user_id: Some(user_id.clone()),
        note: reason.clone(),
        ..ModerationEntry::new(admin, ModerationAction::UserBanned)
    };
    entry.record(transaction);
    let ban =
        Ban { id: entry.id, user_id: user_id.clone(), reason, admin_id: entry.admin_id, created_at: entry.created_at };
    transaction.replace(&ban, before.map(|before| before.revision));
    transaction.put(&Keyed { key: ban.list_key(), value: BanLink { user_id: user_id.clone() } });
    Ok(ban)
}

pub async fn lift(
    store: &Store,
    transaction: &mut Transaction,
    admin: &Actor,
    user_id: &UserId,
) -> Result<(), StoreError> {
    let Some(stored) = store.get::<Ban>(&ban_key(user_id)).await? else { return Ok(()) };
    transaction.delete_read(&stored);
    transaction.delete(stored.value.list_key());
    sync_listings(transaction, user_id);
    let entry = ModerationEntry::new(admin, ModerationAction::UserUnbanned);
    ModerationEntry { user_id: Some(user_id.clone()), ..entry }.record(transaction);
    Ok(())
}

/// A ban outlasts its user's erasure, which would otherwise lift it. Returns whether there was a reason to remove.
pub(crate) async fn erase_reason(
    store: &Store,
    transaction: &mut Transaction,
    user_id: &UserId,
) -> Result<bool, StoreError> {
    let stored = store.get::<Ban>(&ban_key(user_id)).await?.filter(|stored| stored.value.reason.is_some());
    let Some(Stored { value: ban, revision }) = stored else { return Ok(false) };
    transaction.replace(&Ban { reason: None, ..ban }, Some(revision));
    Ok(true)
}

/// Newest first.
pub async fn page(store: &Store, cursor: Option<&str>, limit: usize) -> Result<Page<Ban>, StoreError> {
    let links: Page<BanLink> = store.page(&Range::of(LIST).descending(), cursor, limit).await?;
    store.follow(links, |link| ban_key(&link.user_id)).await
}
