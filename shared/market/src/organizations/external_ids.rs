//! Moves the external ids that version 0.1 kept under each author to their organization.
//!
//! The first write that needs an organization's external ids starts this, and waits for it.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use nearby_domain::listing::ExternalIdScope;
use nearby_domain::organization::{ExternalIdMigration, Organization};
use nearby_domain::{Listing, OrganizationId, limits};
use nearby_jobs::Outbox;
use nearby_store::listings::{Organizations, Pointer, organization_external_id_key, under_organization};
use nearby_store::{Key, StoreError, Transaction, retry_on_conflict};

use super::messages::MigrateExternalIds;

/// Each takes four actions.
const LISTINGS_IN_A_STEP: usize = 24;
const LONGEST_WAIT: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_millis(100);

pub fn find_unmigrated(organizations: &Organizations) -> Vec<&Organization> {
    organizations.iter().filter(|organization| organization.external_ids != ExternalIdMigration::Done).collect()
}

/// Returns false if the organization has so many listings that the job is still at it.
pub async fn migrate_external_ids(outbox: &Outbox, id: &OrganizationId) -> Result<bool, StoreError> {
    let began = Instant::now();
    while began.elapsed() < LONGEST_WAIT {
        match outbox.store().organization(id).await?.map(|stored| stored.value.external_ids) {
            None | Some(ExternalIdMigration::Done) => return Ok(true),
            Some(ExternalIdMigration::At(_)) => tokio::time::sleep(PAUSE).await,
            Some(ExternalIdMigration::NotStarted) => {
                retry_on_conflict(|| migrate_some_external_ids(outbox, id)).await?;
            }
        }
    }
    Ok(false)
}

/// Returns whether more are left. Of two listings with one external id, the older keeps it for the organization.
pub(crate) async fn migrate_some_external_ids(outbox: &Outbox, id: &OrganizationId) -> Result<bool, StoreError> {
    let store = outbox.store();
    let Some(stored) = store.organization(id).await? else { return Ok(false) };
    let cursor = match &stored.value.external_ids {
        ExternalIdMigration::NotStarted => None,
        ExternalIdMigration::At(cursor) => Some(cursor.as_str()),
        ExternalIdMigration::Done => return Ok(false),
    };
    let range = under_organization(id);
    let page = store.listings_in(&range, cursor, LISTINGS_IN_A_STEP).await?;
    let keys = Vec::from_iter(page.records.iter().filter_map(|listing| key_to_claim(&listing.value, id)));
    let mut taken: HashSet<Key> = store.get_many::<Pointer>(keys).await?.into_keys().collect();

    let mut transaction = Transaction::default();
    let mut next = page.next;
    for (at, before) in page.records.iter().enumerate() {
        // The organization's own record still has to fit, and may be as large as two listings.
        if !transaction.has_room(0, 3 * limits::LISTING_BYTES) {
            next = Some(range.cursor_after(&page.records[at - 1].value.id.to_string()));
            break;
        }
        let Some(key) = key_to_claim(&before.value, id) else { continue };
        let external_id_scope =
            if taken.insert(key) { ExternalIdScope::Organization } else { ExternalIdScope::AuthorInOrganization };
        transaction.write_listing(&Listing { external_id_scope, ..before.value.clone() }, Some(before));
    }
    let has_more = next.is_some();
    if has_more && cursor.is_none() {
        transaction.enqueue(&MigrateExternalIds { id: id.clone() });
    }
    let external_ids = next.map_or(ExternalIdMigration::Done, ExternalIdMigration::At);
    transaction.replace(&Organization { external_ids, ..stored.value.clone() }, Some(stored.revision));
    outbox.commit(transaction).await?;
    Ok(has_more)
}

fn key_to_claim(listing: &Listing, id: &OrganizationId) -> Option<Key> {
    let is_due = listing.external_id_scope == ExternalIdScope::Author && listing.owner().organization_id() == Some(id);
    Some(organization_external_id_key(id, listing.content.external_id.as_ref().filter(|_| is_due)?))
}
