//! The record of who moderated what. An entry is written in the same transaction as the act.

use jiff::Timestamp;
use nearby_domain::ids::{ModerationEntryId, ReportId, ReviewId};
use nearby_domain::organization::Organization;
use nearby_domain::{Actor, Listing, ListingId, ListingType, OrganizationId, UserId};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::reports::Resolution;
use crate::links::link;

const PARTITION: &str = "moderation-log";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ModerationAction {
    ListingSuspended,
    ListingRestored,
    ListingVerified,
    ListingUnverified,
    ListingFeatured,
    ListingUnfeatured,
    ListingEdited,
    ListingDeleted,
    ReviewRemoved,
    ReportResolved,
    UserBanned,
    UserUnbanned,
    OrganizationChanged,
    OrganizationDeleted,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ModerationEntry {
    pub id: ModerationEntryId,
    pub action: ModerationAction,
    pub admin_id: UserId,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub admin_name: Option<String>,
    /// The user concerned, until they are erased.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_id: Option<UserId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listing_id: Option<ListingId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listing_type: Option<ListingType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization_id: Option<OrganizationId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub review_id: Option<ReviewId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub report_id: Option<ReportId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resolution: Option<Resolution>,
    /// The note on a report, or the reason for a ban.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
}

fn entry_key(id: ModerationEntryId) -> Key {
    Key::new(PARTITION, id.to_string())
}

impl Record for ModerationEntry {
    fn key(&self) -> Key {
        entry_key(self.id)
    }
}

pub fn newest_first() -> Range {
    Range::of(PARTITION).descending()
}

/// The entries that name the user, as the admin or as the one concerned.
pub(crate) fn naming(user_id: &str) -> String {
    format!("moderation-log-of#{user_id}")
}

impl ModerationEntry {
    /// The most actions that [`Self::record`] takes.
    pub const ACTIONS: usize = 3;

    pub fn new(admin: &Actor, action: ModerationAction) -> Self {
        Self {
            id: ModerationEntryId::fresh(),
            action,
            admin_id: admin.id.clone(),
            admin_name: admin.name.clone(),
            user_id: None,
            listing_id: None,
            listing_type: None,
            organization_id: None,
            review_id: None,
            report_id: None,
            resolution: None,
            note: None,
            created_at: nearby_domain::now(),
        }
    }

    pub fn of_listing(admin: &Actor, action: ModerationAction, listing: &Listing) -> Self {
        Self {
            user_id: listing.author().cloned(),
            listing_id: Some(listing.id),
            listing_type: Some(listing.kind),
            organization_id: listing.owner().organization_id().cloned(),
            ..Self::new(admin, action)
        }
    }

    pub fn of_organization(admin: &Actor, action: ModerationAction, organization: &Organization) -> Self {
        Self {
            user_id: Some(organization.owner_id.clone()),
            organization_id: Some(organization.id.clone()),
            ..Self::new(admin, action)
        }
    }

    pub fn record(&self, transaction: &mut Transaction) {
        transaction.put(self);
        for user_id in self.user_id.iter().chain([&self.admin_id]) {
            transaction.put(&link(Key::new(naming(user_id), self.id.to_string()), self.id));
        }
    }
}

/// Takes an erased user out of an entry. An admin's id stays, or erasure would be a way to hide one's acts.
pub(crate) async fn erase_user(
    store: &Store,
    transaction: &mut Transaction,
    id: ModerationEntryId,
    user_id: &UserId,
) -> Result<(), StoreError> {
    let Some(Stored { value: mut entry, revision }) = store.get::<ModerationEntry>(&entry_key(id)).await? else {
        return Ok(());
    };
    if entry.admin_id == *user_id {
        entry.admin_name = None;
    }
    if entry.user_id.as_ref() == Some(user_id) {
        entry.user_id = None;
        entry.note = None;
    }
    transaction.replace(&entry, Some(revision));
    Ok(())
}
