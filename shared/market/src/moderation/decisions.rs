//! Carries out what an admin decides about a report or a review.

use nearby_domain::ids::ReportId;
use nearby_domain::listing::HoldReason;
use nearby_domain::{Actor, Content, Listing, ListingType, Problem, Status, policy};
use nearby_store::{Store, StoreError, Stored, Transaction};

use super::log::{ModerationAction, ModerationEntry};
use super::reports::{self, Report, ReportKind, ReportStatus, ReportedCopy, Resolution};
use super::suspensions;
use crate::links::Link;
use crate::reviews::{self, ReviewRecord};

pub fn check_resolution(kind: ReportKind, resolution: Resolution) -> Result<(), Problem> {
    let choices = match (kind, resolution) {
        (ReportKind::Review, Resolution::Suspended) => "dismissed, handled or removed for a review",
        (ReportKind::Listing | ReportKind::Repost, Resolution::Removed) => {
            "dismissed, handled or suspended for a listing"
        }
        (ReportKind::Conversation, Resolution::Suspended | Resolution::Removed) => {
            "dismissed or handled for a conversation"
        }
        _ => return Ok(()),
    };
    Err(Problem::invalid("resolution", format!("must be {choices}")))
}

/// Resolves the report, and does what the resolution says if the listing or the review still exists.
pub async fn decide(
    store: &Store,
    transaction: &mut Transaction,
    admin: &Actor,
    stored: Stored<Report>,
    resolution: Resolution,
    note: Option<String>,
) -> Result<Report, StoreError> {
    let report = &stored.value;
    if let Some(review_id) = report.review_id {
        if resolution == Resolution::Removed
            && let Some(review) = reviews::get(store, report.listing_id, review_id).await?
        {
            remove_review(store, transaction, admin, report.listing_type, review).await?;
        }
    } else if let Some(before) = store.listing(report.listing_id).await? {
        let organization = store.organization_of(&before.value).await?.map(|stored| stored.value);
        let mut listing = before.value.clone();
        if resolution == Resolution::Suspended {
            listing.content.status = Status::Suspended;
            listing.held_for = None;
        } else if resolution == Resolution::Dismissed
            && report.kind == ReportKind::Repost
            && listing.held_for == Some(HoldReason::Repost)
        {
            listing.release();
            if policy::is_hidden_by_ban(&listing, organization.as_ref()) && store.is_banned(&listing.user_id).await? {
                listing.hold(HoldReason::Ban);
            }
        }
        if listing != before.value {
            listing.touch(nearby_domain::now());
            suspensions::record_change(transaction, admin, &before.value, &listing, organization.as_ref());
            transaction.save_listing(&listing, Some(&before));
        }
    }
    // The listing may have been changed or deleted since, to come back later with the text that was reported.
    if resolution == Resolution::Suspended
        && let Some(ReportedCopy { title: Some(title), description, .. }) = report.copy.clone()
    {
        suspensions::remember_text(transaction, &Content { title, description, ..Content::default() });
    }
    Ok(resolve(transaction, admin, stored, resolution, note))
}

fn resolve(
    transaction: &mut Transaction,
    admin: &Actor,
    mut stored: Stored<Report>,
    resolution: Resolution,
    note: Option<String>,
) -> Report {
    stored.value.resolved_by = Some(admin.id.clone());
    let report = reports::resolve(transaction, stored, resolution, note);
    let entry = ModerationEntry {
        user_id: report.copy.as_ref().and_then(|copy| copy.user_id.clone()),
        listing_id: Some(report.listing_id),
        listing_type: Some(report.listing_type),
        review_id: report.review_id,
        report_id: Some(report.id),
        resolution: Some(resolution),
        note: report.note.clone(),
        ..ModerationEntry::new(admin, ModerationAction::ReportResolved)
    };
    entry.record(transaction);
    report
}

/// Resolves the report of a held repost on which an admin has decided by setting the listing's status.
pub async fn resolve_repost(
    store: &Store,
    transaction: &mut Transaction,
    admin: &Actor,
    listing: &Listing,
) -> Result<(), StoreError> {
    let Some(link) = store.get::<Link<ReportId>>(&reports::repost_link_key(listing.id)).await? else { return Ok(()) };
    let stored = store.get::<Report>(&reports::report_key(link.value.id)).await?;
    if let Some(stored) = stored.filter(|stored| stored.value.status == ReportStatus::Open) {
        let resolution = if listing.is_suspended_by_admin() { Resolution::Suspended } else { Resolution::Dismissed };
        resolve(transaction, admin, stored, resolution, None);
    }
    Ok(())
}

pub async fn remove_review(
    store: &Store,
    transaction: &mut Transaction,
    admin: &Actor,
    listing_type: ListingType,
    stored: Stored<ReviewRecord>,
) -> Result<(), StoreError> {
    let review = &stored.value.review;
    reviews::refuse_from_now_on(transaction, review);
    let entry = ModerationEntry {
        user_id: Some(review.user_id.clone()),
        listing_id: Some(review.listing_id),
        listing_type: Some(listing_type),
        review_id: Some(review.id),
        ..ModerationEntry::new(admin, ModerationAction::ReviewRemoved)
    };
    entry.record(transaction);
    reviews::remove(store, transaction, &[stored]).await
}
