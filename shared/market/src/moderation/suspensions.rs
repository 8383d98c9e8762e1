//! Remembers the text of suspended listings, and holds a listing that repeats it until an admin has looked.
//!
//! Only a hash of the text is kept, so it can outlast the listing and its author's erasure.

use std::collections::HashSet;

use nearby_domain::listing::HoldReason;
use nearby_domain::message::Payload;
use nearby_domain::organization::Organization;
use nearby_domain::{Actor, Content, Listing, Status, policy};
use nearby_jobs::Outbox;
use nearby_store::backup::MIGRATIONS;
use nearby_store::{Key, Range, Store, StoreError, Transaction};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::log::{ModerationAction, ModerationEntry};
use super::reports::Report;
use crate::links::Keyed;
use crate::text_digest::text_digest;

const PARTITION: &str = "suspended-texts";

fn text_key(content: &Content) -> Key {
    Key::new(PARTITION, text_digest(&[&content.title, content.description.as_deref().unwrap_or_default()]))
}

pub fn remember_text(transaction: &mut Transaction, content: &Content) {
    transaction.put(&Keyed { key: text_key(content), value: true });
}

/// Those of some texts that are suspended.
#[derive(Default)]
pub struct SuspendedTexts(HashSet<Key>);

impl SuspendedTexts {
    /// The most actions that [`Self::hold_repost`] takes.
    pub const ACTIONS: usize = Report::REPOST_ACTIONS;

    /// Looks up the texts that `writer` is about to publish.
    pub async fn among(store: &Store, writer: &Actor, contents: &[&Content]) -> Result<Self, StoreError> {
        if policy::is_moderator(writer) {
            return Ok(Self::default());
        }
        // While few texts are suspended, reading them all is cheaper than looking up each row of a batch.
        if contents.len() > 1 {
            let all = store.keys(&Range::of(PARTITION), contents.len()).await?;
            if all.len() < contents.len() {
                return Ok(Self(all.into_iter().collect()));
            }
        }
        let keys = Vec::from_iter(contents.iter().map(|content| text_key(content)));
        Ok(Self(store.get_many::<IgnoredAny>(keys).await?.into_keys().collect()))
    }

    pub fn contains(&self, content: &Content) -> bool {
        !self.0.is_empty() && self.0.contains(&text_key(content))
    }

    /// Holds the listing and reports it to the admins, if the write publishes a suspended text.
    pub fn hold_repost(&self, transaction: &mut Transaction, listing: &mut Listing, before: Option<&Listing>) {
        if publishes_text(listing, before) && self.contains(&listing.content) {
            listing.hold(HoldReason::Repost);
            Report::file_repost(transaction, listing);
        }
    }
}

/// Whether the write makes a text public that this listing did not show before.
pub fn publishes_text(listing: &Listing, before: Option<&Listing>) -> bool {
    let content = &listing.content;
    let showed_it = |before: &Listing| {
        before.is_public(nearby_domain::now())
            && before.content.title == content.title
            && before.content.description == content.description
    };
    content.status == Status::Active && !before.is_some_and(showed_it)
}

/// The most actions that [`record_change`] takes.
pub const CHANGE_ACTIONS: usize = 1 + 4 * ModerationEntry::ACTIONS;

/// Keeps the suspended texts and the moderation record in step with an admin's change of a listing.
/// `organization` is the one that the listing was under before.
pub fn record_change(
    transaction: &mut Transaction,
    editor: &Actor,
    before: &Listing,
    after: &Listing,
    organization: Option<&Organization>,
) {
    if !policy::is_moderator(editor) {
        return;
    }
    let mut actions = Vec::new();
    if after.is_suspended_by_admin() && !before.is_suspended_by_admin() {
        remember_text(transaction, &after.content);
        actions.push(ModerationAction::ListingSuspended);
    }
    let was_suspended_for_text = before.content.status == Status::Suspended && before.held_for != Some(HoldReason::Ban);
    if was_suspended_for_text && (after.content.status != Status::Suspended || after.held_for == Some(HoldReason::Ban))
    {
        transaction.delete(text_key(&after.content));
    }
    if before.content.status == Status::Suspended && after.content.status != Status::Suspended {
        actions.push(ModerationAction::ListingRestored);
    }
    match (before.verified, after.verified) {
        (false, true) => actions.push(ModerationAction::ListingVerified),
        (true, false) => actions.push(ModerationAction::ListingUnverified),
        _ => {}
    }
    match (before.featured, after.featured) {
        (false, true) => actions.push(ModerationAction::ListingFeatured),
        (true, false) => actions.push(ModerationAction::ListingUnfeatured),
        _ => {}
    }
    let is_about_suspension = [before.content.status, after.content.status].contains(&Status::Suspended);
    let status = if is_about_suspension { after.content.status } else { before.content.status };
    let is_edited = Content { status, ..before.content.clone() } != after.content;
    if is_edited && policy::is_moderating(editor, &before.owner(), organization) {
        actions.push(ModerationAction::ListingEdited);
    }
    for action in actions {
        ModerationEntry::of_listing(editor, action, before).record(transaction);
    }
}

/// Goes through all listings once, and remembers the text of those that version 0.1 suspended.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct MigrateSuspensions {
    pub cursor: Option<String>,
}

impl Payload for MigrateSuspensions {
    const KIND: &'static str = "migrate_suspensions";
}

/// Starts the job that remembers earlier suspensions, unless it has ever been started on this table.
pub async fn migrate_once(outbox: &Outbox) -> Result<(), StoreError> {
    let key = Key::new(MIGRATIONS, "suspensions");
    // The sweeper, which calls this, may only read in batches.
    if !outbox.store().get_many::<IgnoredAny>([key.clone()]).await?.is_empty() {
        return Ok(());
    }
    let mut transaction = Transaction::default();
    transaction.create(&Keyed { key, value: true });
    transaction.enqueue(&MigrateSuspensions { cursor: None });
    match outbox.commit(transaction).await {
        // Another process was first.
        Err(StoreError::Conflict) => Ok(()),
        outcome => outcome,
    }
}
