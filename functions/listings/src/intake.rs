//! Writes new listings and the rows of a batch, as many at a time as fit one transaction.

use std::collections::HashSet;

use nearby_domain::categories::Categories;
use nearby_domain::listing::{ExternalIdScope, HoldReason};
use nearby_domain::policy::{self, OrganizationAction};
use nearby_domain::{Actor, Code, Listing, Problem, limits};
use nearby_http::idempotency::{RECEIPT_KEPT_FOR, check_same_request};
use nearby_http::{ApiResult, App};
use nearby_market_core::moderation::suspensions::{self, SuspendedTexts};
use nearby_market_core::{bookings, organizations};
use nearby_store::{StoreError, Transaction, retry_on_conflict};

use crate::lookup::{KnownExternalId, Lookup, Row};
use crate::placement::{external_id_taken, place, wait_for_external_ids};
use crate::receipt::{Receipt, digest};

pub const ROWS_IN_A_TRANSACTION: usize = 47;
/// A new listing, its three pointers, its organization's check, its receipt and an admin's suspended text.
const NEW_ROW_ACTIONS: usize = 7;
/// For a row that replaces a listing, or is held as a repost.
const MOST_ROW_ACTIONS: usize =
    Transaction::LISTING_ACTIONS + 3 + SuspendedTexts::ACTIONS + suspensions::CHANGE_ACTIONS;

pub struct Written {
    pub listing: Listing,
    pub is_new: bool,
}

/// The feed that a batch comes from. The listings that the batch creates belong to it.
pub struct Feed {
    pub name: String,
    /// Whether those that it replaces do too.
    pub takes_over: bool,
}

pub struct Intake<'a> {
    pub app: &'a App,
    pub actor: &'a Actor,
    pub known: KnownExternalId,
    pub categories: Categories,
    pub feed: Option<Feed>,
}

impl Intake<'_> {
    /// Writes the first few rows, at least one, and returns what came of each of those.
    pub async fn write_some(&self, rows: &[Row]) -> ApiResult<Vec<Result<Written, Problem>>> {
        // A transaction can touch a listing once, so a repeated external id waits for the next.
        let mut seen = HashSet::new();
        let distinct =
            rows.iter().take_while(|row| row.draft.content.external_id.as_ref().is_none_or(|id| seen.insert(id)));
        let rows = &rows[..distinct.count()];
        retry_on_conflict(|| self.attempt(rows)).await
    }

    async fn attempt(&self, rows: &[Row]) -> ApiResult<Vec<Result<Written, Problem>>> {
        let lookup = Lookup::read(self.app.store(), self.actor, self.known, rows).await?;
        let uses_external_ids = rows.iter().any(|row| row.draft.content.external_id.is_some());
        let unmigrated = organizations::find_unmigrated(&lookup.organizations);
        if uses_external_ids && !unmigrated.is_empty() {
            for organization in unmigrated {
                wait_for_external_ids(self.app, organization).await?;
            }
            return Err(StoreError::Conflict.into());
        }
        let mut transaction = Transaction::default();
        let mut outcomes = Vec::new();
        for row in rows {
            let is_plain = lookup.listing_for(row).is_none() && !lookup.suspended_texts.contains(&row.draft.content);
            let actions = if is_plain { NEW_ROW_ACTIONS } else { MOST_ROW_ACTIONS };
            if !transaction.has_room(actions + row.draft.content.photos().len(), 2 * limits::LISTING_BYTES) {
                break;
            }
            outcomes.push(self.write(row, &lookup, &mut transaction));
        }
        self.app.outbox.commit(transaction).await?;

        let written = Vec::from_iter(outcomes.iter().flatten());
        let replaced = Vec::from_iter(written.iter().filter(|row| !row.is_new).map(|row| row.listing.id));
        self.app.forget_listings(&replaced);
        let mut acted_for = Vec::from_iter(lookup.organizations.iter());
        acted_for
            .retain(|found| written.iter().any(|row| row.listing.content.organization_id.as_ref() == Some(&found.id)));
        for organization in acted_for {
            organizations::accept_by_acting(&self.app.outbox, self.actor, Some(organization)).await;
        }
        Ok(outcomes)
    }

    fn write(&self, row: &Row, lookup: &Lookup<'_>, transaction: &mut Transaction) -> Result<Written, Problem> {
        if let Some(receipt) = lookup.receipt_for(row) {
            return self.replay(receipt, row, lookup);
        }
        // First, so that no later refusal tells a stranger which external ids the organization uses.
        if let Some(named) = row.draft.content.organization_id.as_ref().and_then(|id| lookup.organizations.named(id)) {
            policy::check_organization(self.actor, OrganizationAction::ListUnder, &named.value)?;
        }
        let stored = lookup.listing_for(row);
        let before = stored.map(|stored| &stored.value);
        let mut listing = match before {
            None => Listing::create(row.draft.clone(), self.actor, row.received_at),
            Some(before) => self.replacement(before, row, lookup)?,
        };
        self.categories.conform(&mut listing.content, before.map(|before| &before.content))?;
        if let Some(feed) = self.feed.as_ref().filter(|feed| before.is_none() || feed.takes_over) {
            listing.feed = Some(feed.name.clone());
        }
        place(&mut listing, before, &lookup.organizations, self.actor, transaction)?;
        lookup.suspended_texts.hold_repost(transaction, &mut listing, before);

        let now = nearby_domain::now();
        match before {
            None => {
                if listing.is_suspended_by_admin() {
                    suspensions::remember_text(transaction, &listing.content);
                }
                transaction.save_listing(&listing, None);
            }
            Some(before) if *before == listing => {}
            Some(before) => {
                if before.kind != listing.kind {
                    bookings::require_no_bookings(transaction, listing.id);
                }
                listing.touch(now);
                suspensions::record_change(transaction, self.actor, before, &listing, lookup.organizations.of(before));
                transaction.save_listing(&listing, stored);
            }
        }
        if let Some(idempotency_key) = row.idempotency_key.clone() {
            transaction.create(&Receipt {
                user_id: self.actor.id.clone(),
                idempotency_key,
                digest: digest(&row.draft),
                listing_id: listing.id,
                is_new: before.is_none(),
                lapses_at: now + RECEIPT_KEPT_FOR,
            });
        }
        Ok(Written { listing, is_new: before.is_none() })
    }

    fn replacement(&self, before: &Listing, row: &Row, lookup: &Lookup<'_>) -> Result<Listing, Problem> {
        if self.known == KnownExternalId::Refuse {
            return Err(external_id_taken(before.id));
        }
        self.check_still_manages(before, lookup)?;
        if lookup.is_booked(before.id) && before.kind != row.draft.kind {
            let message = format!("The listing {} has bookings, so it must stay a {}.", before.id, before.kind.name());
            return Err(Problem::new(Code::Conflict, message).at("type"));
        }
        let mut listing = Listing { kind: row.draft.kind, ..before.clone() };
        let mut draft = row.draft.clone();
        // A held repost is decided one by one, so that its report is resolved with it.
        draft.states_status &= before.held_for != Some(HoldReason::Repost);
        listing.rewrite(draft, self.actor);
        listing.content.external_id.clone_from(&before.content.external_id);
        // The colleague's listing that shared its external id is gone, so this one takes its place.
        if listing.external_id_scope == ExternalIdScope::AuthorInOrganization
            && !lookup.is_claimed_in_organization(&listing.content)
        {
            listing.external_id_scope = ExternalIdScope::Organization;
        }
        Ok(listing)
    }

    fn check_still_manages(&self, listing: &Listing, lookup: &Lookup<'_>) -> Result<(), Problem> {
        if policy::manages(self.actor, listing, lookup.organizations.of(listing)) {
            return Ok(());
        }
        Err(Problem::forbidden("That listing belongs to an organization of which you are no member."))
    }

    fn replay(&self, receipt: &Receipt, row: &Row, lookup: &Lookup<'_>) -> Result<Written, Problem> {
        check_same_request(&receipt.digest, &digest(&row.draft))?;
        let Some(stored) = lookup.listing(receipt.listing_id) else {
            let message = "The listing that this `Idempotency-Key` made has been deleted.";
            return Err(Problem::new(Code::Conflict, message).at("idempotency_key"));
        };
        self.check_still_manages(&stored.value, lookup)?;
        Ok(Written { listing: stored.value.clone(), is_new: receipt.is_new })
    }
}
