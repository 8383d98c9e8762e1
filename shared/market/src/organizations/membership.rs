//! Writes organizations together with each user's lists of memberships and invitations.

use nearby_domain::organization::Organization;
use nearby_domain::{Actor, OrganizationId, UserId, policy};
use nearby_jobs::Outbox;
use nearby_store::listings::organization_key;
use nearby_store::{Key, Page, Range, Store, StoreError, Stored, Transaction, retry_on_conflict};

use super::messages::{LapseOrganization, SyncOrganization};
use crate::limits;
use crate::links::{Link, link};

pub(crate) fn memberships(user_id: &str) -> String {
    format!("memberships#{user_id}")
}

pub(crate) fn invitations(user_id: &str) -> String {
    format!("invitations#{user_id}")
}

/// The organizations that were deleted while the user owned them, so that erasing the user still finds their traces.
pub(crate) fn deleted_by(user_id: &str) -> String {
    format!("deleted-organizations#{user_id}")
}

/// Its place in each member's list of memberships or of invitations.
fn link_keys(organization: &Organization) -> Vec<Key> {
    let list = |user: &UserId| if organization.has_invited(user) { invitations(user) } else { memberships(user) };
    organization.members.iter().map(|member| Key::new(list(member), organization.id.as_str())).collect()
}

/// Writes the organization and its members' lists, and has its listings follow.
pub fn save(transaction: &mut Transaction, organization: &Organization, before: Option<&Stored<Organization>>) {
    transaction.replace(organization, before.map(|before| before.revision));
    let old = before.map(|before| link_keys(&before.value)).unwrap_or_default();
    let new = link_keys(organization);
    old.iter().filter(|key| !new.contains(key)).for_each(|key| transaction.delete(key.clone()));
    for key in new.into_iter().filter(|key| !old.contains(key)) {
        transaction.put(&link(key, &organization.id));
    }
    if let Some(Stored { value: before, .. }) = before
        && (before.name != organization.name || before.sites != organization.sites)
    {
        transaction.enqueue(&SyncOrganization::after_change(before, organization));
    }
}

fn delete_records(transaction: &mut Transaction, stored: &Stored<Organization>) {
    transaction.delete_read(stored);
    link_keys(&stored.value).into_iter().for_each(|key| transaction.delete(key));
}

/// Its customers keep their bookings as they are, until its owner is erased.
pub fn delete(transaction: &mut Transaction, stored: &Stored<Organization>) {
    let Organization { id, owner_id, .. } = &stored.value;
    // An owner is only ever an invited user when all who ran the organization have been erased.
    if stored.value.has_invited(owner_id) {
        return erase(transaction, stored);
    }
    delete_records(transaction, stored);
    transaction.put(&link(Key::new(deleted_by(owner_id), id.as_str()), id));
    transaction.enqueue(&SyncOrganization::after_deletion(id));
}

/// Deletes the organization, and takes its name and texts out of bookings and reports.
pub(crate) fn erase(transaction: &mut Transaction, stored: &Stored<Organization>) {
    delete_records(transaction, stored);
    transaction.enqueue(&SyncOrganization::after_erasure(&stored.value.id));
}

/// If the owner goes, [`policy::successor`] takes over. If nobody is left, the organization is erased.
pub fn remove_member(transaction: &mut Transaction, stored: &Stored<Organization>, user_id: &str) {
    let mut organization = stored.value.clone();
    organization.members.retain(|member| member != user_id);
    organization.invited.retain(|invited| invited != user_id);
    let Some(successor) = policy::successor(&organization).cloned() else { return erase(transaction, stored) };
    if organization.owner_id == *user_id {
        if organization.has_invited(&successor) {
            let deadline = nearby_domain::now() + limits::UNCLAIMED_ORGANIZATION_KEPT_FOR;
            transaction.schedule(&LapseOrganization { id: organization.id.clone() }, deadline);
        }
        organization.owner_id = successor;
    }
    save(transaction, &organization, Some(stored));
}

/// Turns the user's invitation into a membership, and returns the organization as it then is.
pub fn accept(transaction: &mut Transaction, stored: &Stored<Organization>, user_id: &UserId) -> Organization {
    let mut organization = stored.value.clone();
    // An organization that was left to invited users goes to the first who accepts.
    if organization.has_invited(&organization.owner_id) {
        organization.owner_id = user_id.clone();
    }
    organization.invited.retain(|invited| invited != user_id);
    save(transaction, &organization, Some(stored));
    organization
}

/// Call it after the actor has written something with a member's rights. It costs nothing unless they are invited.
///
/// That write stands whatever happens here: the actor then stays invited, and their next write tries again.
pub async fn accept_by_acting(outbox: &Outbox, actor: &Actor, organization: Option<&Organization>) {
    let Some(organization) = organization.filter(|found| policy::accepts_by_acting(actor, found)) else { return };
    if let Err(error) = retry_on_conflict(|| try_accept(outbox, &actor.id, &organization.id)).await {
        tracing::warn!(%error, "an invitation stays open although its user has acted");
    }
}

async fn try_accept(outbox: &Outbox, user_id: &UserId, id: &OrganizationId) -> Result<(), StoreError> {
    let stored = outbox.store().organization(id).await?;
    let Some(stored) = stored.filter(|stored| stored.value.has_invited(user_id)) else { return Ok(()) };
    if !has_room_to_join(outbox.store(), user_id).await? {
        return Ok(());
    }
    let mut transaction = Transaction::default();
    accept(&mut transaction, &stored, user_id);
    outbox.commit(transaction).await
}

pub async fn has_room_to_join(store: &Store, user_id: &UserId) -> Result<bool, StoreError> {
    Ok(joined_by(store, user_id).await?.len() < limits::ORGANIZATIONS_OF_A_USER)
}

/// The ids of the user's organizations, without those that have only invited them.
pub async fn joined_by(store: &Store, user_id: &str) -> Result<Vec<String>, StoreError> {
    let links = store.list::<Link<String>>(&Range::of(memberships(user_id)), usize::MAX).await?;
    Ok(links.into_iter().map(|link| link.value.id).collect())
}

pub async fn page(
    store: &Store,
    user_id: &str,
    cursor: Option<&str>,
    limit: usize,
) -> Result<Page<Organization>, StoreError> {
    page_of(store, memberships(user_id), cursor, limit).await
}

/// The organizations that have invited the user.
pub async fn invitations_page(
    store: &Store,
    user_id: &UserId,
    cursor: Option<&str>,
    limit: usize,
) -> Result<Page<Organization>, StoreError> {
    page_of(store, invitations(user_id), cursor, limit).await
}

async fn page_of(
    store: &Store,
    list: String,
    cursor: Option<&str>,
    limit: usize,
) -> Result<Page<Organization>, StoreError> {
    // An organization with every site filled in takes 300 kB, and Lambda answers at most 6 MB.
    const MOST_IN_A_PAGE: usize = 20;
    let links: Page<Link<OrganizationId>> = store.page(&Range::of(list), cursor, limit.min(MOST_IN_A_PAGE)).await?;
    store.follow(links, |link| organization_key(&link.id)).await
}
