//! Reports about listings, reviews and conversations, and the admins' two lists of them.
//!
//! A report holds a copy of what was reported, so it outlives that. Only erasing the author removes the copy.

use jiff::Timestamp;
use nearby_domain::ids::{ConversationId, ReportId, ReviewId};
use nearby_domain::input::Choice;
use nearby_domain::{Actor, Listing, ListingId, ListingType, Money, OrganizationId, Owner, UserId};
use nearby_store::{Key, Page, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::conversations::{ConversationRecord, ConversationRole};
use crate::limits::{COPIED_IMAGES, REPORT_PAGE_BYTES};
use crate::links::{Link, attached, attached_key, link};
use crate::reviews::Review;

/// So many copies of the longest listing fit one transaction.
const MOST_COPIES_ADDED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
pub enum ReportStatus {
    Open,
    Resolved,
}

/// A `repost` is filed by Nearby itself, for a listing that is held because it has the text of a suspended one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ReportKind {
    #[default]
    Listing,
    Review,
    Repost,
    Conversation,
}

/// `suspended` also suspends the listing, `removed` removes the review, and `dismissed` publishes a held repost.
/// `handled` is for anything else that was done about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
pub enum Resolution {
    Dismissed,
    Handled,
    Suspended,
    Removed,
}

/// What was reported, as it was then. A review has `rating` and `text`; a listing has the other fields. For a
/// conversation it only names the other side.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct ReportedCopy {
    /// Its author.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_id: Option<UserId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization_id: Option<OrganizationId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub category: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<Money>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// The first five.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub images: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rating: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl ReportedCopy {
    fn of_listing(listing: &Listing) -> Self {
        let content = &listing.content;
        Self {
            user_id: listing.author().cloned(),
            user_name: listing.user_name.clone(),
            organization_id: listing.owner().organization_id().cloned(),
            title: Some(content.title.clone()),
            description: content.description.clone(),
            category: Some(content.category.clone()),
            price: content.price,
            currency: Some(content.currency.clone()),
            images: content.images.iter().take(COPIED_IMAGES).cloned().collect(),
            ..Self::default()
        }
    }

    fn of_review(review: &Review) -> Self {
        Self {
            user_id: Some(review.user_id.clone()),
            user_name: review.user_name.clone(),
            rating: Some(review.rating),
            text: review.text.clone(),
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Report {
    pub id: ReportId,
    #[serde(default)]
    #[schema(required = true)]
    pub kind: ReportKind,
    pub listing_id: ListingId,
    pub listing_type: ListingType,
    /// As it was when reported; for a review or a conversation, as it is now. Empty once the listing's owner is erased.
    pub listing_title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub review_id: Option<ReviewId>,
    /// Admins can read it while the report is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conversation_id: Option<ConversationId>,
    /// For admins only, and until its author is erased.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub copy: Option<ReportedCopy>,
    /// Who reported it. Empty for a repost.
    pub user_id: UserId,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_name: Option<String>,
    pub reason: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    pub status: ReportStatus,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resolution: Option<Resolution>,
    /// The admin's own note.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    pub resolved_at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resolved_by: Option<UserId>,
}

pub fn report_key(id: impl Into<ReportId>) -> Key {
    Key::new(format!("report#{}", id.into()), "-")
}

impl Record for Report {
    fn key(&self) -> Key {
        report_key(self.id)
    }
}

fn queue(status: ReportStatus) -> &'static str {
    match status {
        ReportStatus::Open => "reports#open",
        ReportStatus::Resolved => "reports#resolved",
    }
}

pub(crate) fn filed_by(user_id: &str) -> String {
    format!("reported#{user_id}")
}

/// The reports whose copy holds the text or the name of this person or organization.
pub(crate) fn about(owner: &Owner) -> String {
    format!("reports-about#{owner}")
}

/// Points at the report of a listing that is held as a repost.
pub(crate) fn repost_link_key(listing: ListingId) -> Key {
    attached_key(listing, "repost", "-")
}

/// The listing's reports from version 0.1, which have no copy. Later reports are not listed here.
pub(crate) fn without_copy(listing: ListingId) -> Range {
    attached(listing, "report")
}

impl Report {
    /// The most actions that [`Self::file_repost`] takes.
    pub(crate) const REPOST_ACTIONS: usize = 5;

    /// Without a title or a copy.
    fn blank(listing_type: ListingType, listing_id: ListingId, reason: String) -> Self {
        Self {
            id: ReportId::fresh(),
            kind: ReportKind::Listing,
            listing_id,
            listing_type,
            listing_title: String::new(),
            review_id: None,
            conversation_id: None,
            copy: None,
            user_id: UserId::default(),
            user_name: None,
            reason,
            details: None,
            status: ReportStatus::Open,
            resolution: None,
            note: None,
            created_at: nearby_domain::now(),
            resolved_at: None,
            resolved_by: None,
        }
    }

    fn new(listing: &Listing, reason: String) -> Self {
        Self {
            listing_title: listing.content.title.clone(),
            copy: Some(ReportedCopy::of_listing(listing)),
            ..Self::blank(listing.kind, listing.id, reason)
        }
    }

    /// `role` is the reporter's side. As for a review, [`page`] looks the title up.
    pub fn of_conversation(
        conversation: &ConversationRecord,
        role: ConversationRole,
        reporter: &Actor,
        reason: String,
        details: Option<String>,
    ) -> Self {
        let other = conversation.side(role.other());
        let copy = other.party.as_ref().map(|party| ReportedCopy {
            user_id: other.user_id().cloned(),
            user_name: other.user_id().and(other.name.clone()),
            organization_id: party.organization_id().cloned(),
            ..ReportedCopy::default()
        });
        Self {
            kind: ReportKind::Conversation,
            conversation_id: Some(conversation.id),
            copy,
            user_id: reporter.id.clone(),
            user_name: reporter.name.clone(),
            details,
            ..Self::blank(conversation.listing_type, conversation.listing_id, reason)
        }
    }

    pub fn of_listing(listing: &Listing, reporter: &Actor, reason: String, details: Option<String>) -> Self {
        Self { user_id: reporter.id.clone(), user_name: reporter.name.clone(), details, ..Self::new(listing, reason) }
    }

    /// Turns it into a report about one of the listing's reviews.
    /// The title is dropped, because erasing the seller would not find it here. [`page`] looks it up.
    pub fn about_review(self, review: &Review) -> Self {
        Self {
            kind: ReportKind::Review,
            listing_title: String::new(),
            review_id: Some(review.id),
            copy: Some(ReportedCopy::of_review(review)),
            ..self
        }
    }

    fn queue_key(&self) -> Key {
        Key::new(queue(self.status), self.id.to_string())
    }

    /// One for each reporter and thing reported.
    fn reporter_key(&self) -> Key {
        match (self.kind, self.review_id, self.conversation_id) {
            (ReportKind::Repost, ..) => repost_link_key(self.listing_id),
            (_, Some(review_id), _) => Key::new(filed_by(&self.user_id), format!("review#{review_id}")),
            (_, _, Some(id)) => Key::new(filed_by(&self.user_id), format!("conversation#{id}")),
            _ => Key::new(filed_by(&self.user_id), self.listing_id.to_string()),
        }
    }

    fn copy_keys(&self) -> Vec<Key> {
        let Some(copy) = &self.copy else { return Vec::new() };
        let author = copy.user_id.clone().map(Owner::User);
        let organization = copy.organization_id.clone().map(Owner::Organization);
        author.iter().chain(&organization).map(|owner| Key::new(about(owner), self.id.to_string())).collect()
    }

    fn without_copy_key(&self) -> Key {
        attached_key(self.listing_id, "report", self.id)
    }

    fn write_new(&self, transaction: &mut Transaction) {
        transaction.create(self);
        for key in self.copy_keys().into_iter().chain([self.queue_key(), self.reporter_key()]) {
            transaction.put(&link(key, self.id));
        }
    }

    /// It takes the place of the user's earlier report on the same thing, so that nobody fills the queue alone.
    pub async fn file(&self, store: &Store, transaction: &mut Transaction) -> Result<(), StoreError> {
        let earlier = store.get::<Link<ReportId>>(&self.reporter_key()).await?;
        if let Some(earlier) = &earlier {
            remove(store, transaction, earlier.value.id).await?;
        }
        self.write_new(transaction);
        transaction.replace(&link(self.reporter_key(), self.id), earlier.map(|earlier| earlier.revision));
        Ok(())
    }

    pub(crate) fn file_repost(transaction: &mut Transaction, listing: &Listing) {
        Self { kind: ReportKind::Repost, ..Self::new(listing, "repost".to_owned()) }.write_new(transaction);
    }
}

/// Moves the report to the resolved ones. [`super::decisions::decide`] also carries the resolution out.
pub fn resolve(
    transaction: &mut Transaction,
    stored: Stored<Report>,
    resolution: Resolution,
    note: Option<String>,
) -> Report {
    transaction.delete(stored.value.queue_key());
    let report = Report {
        status: ReportStatus::Resolved,
        resolution: Some(resolution),
        note,
        resolved_at: Some(nearby_domain::now()),
        ..stored.value
    };
    transaction.replace(&report, Some(stored.revision));
    transaction.put(&link(report.queue_key(), report.id));
    report
}

/// Those of the reports that still exist and are not resolved.
pub async fn still_open(store: &Store, ids: &[ReportId]) -> Result<Vec<ReportId>, StoreError> {
    let reports = store.get_many::<Report>(Vec::from_iter(ids.iter().copied().map(report_key))).await?;
    let reports = reports.into_values().map(|stored| stored.value);
    Ok(reports.filter(|report| report.status == ReportStatus::Open).map(|report| report.id).collect())
}

pub(crate) async fn remove(store: &Store, transaction: &mut Transaction, id: ReportId) -> Result<(), StoreError> {
    let Some(stored) = store.get::<Report>(&report_key(id)).await? else { return Ok(()) };
    transaction.delete_read(&stored);
    let report = &stored.value;
    for key in report.copy_keys().into_iter().chain([report.queue_key(), report.reporter_key()]) {
        transaction.delete(key);
    }
    transaction.delete(report.without_copy_key());
    Ok(())
}

/// Gives the listing's reports from version 0.1 a copy, as it is about to be deleted.
pub async fn add_missing_copies(
    store: &Store,
    transaction: &mut Transaction,
    listing: &Listing,
) -> Result<(), StoreError> {
    let links: Page<Link<ReportId>> = store.page(&without_copy(listing.id), None, MOST_COPIES_ADDED).await?;
    let reports: Page<Report> = store.follow(links, |link| report_key(link.id)).await?;
    for Stored { value: mut report, revision } in reports.records {
        report.copy = Some(ReportedCopy::of_listing(listing));
        transaction.replace(&report, Some(revision));
        transaction.delete(report.without_copy_key());
        report.copy_keys().into_iter().for_each(|key| transaction.put(&link(key, report.id)));
    }
    Ok(())
}

/// Takes out of a report what it holds of `erased`. `None` stands for whoever owned the listing.
pub(crate) async fn erase_copy(
    store: &Store,
    transaction: &mut Transaction,
    id: ReportId,
    erased: Option<&Owner>,
) -> Result<(), StoreError> {
    let Some(Stored { value: mut report, revision }) = store.get::<Report>(&report_key(id)).await? else {
        return Ok(());
    };
    match (&mut report.copy, erased) {
        // The text is the organization's, and only the name is the author's.
        (Some(copy), Some(Owner::User(_))) if copy.organization_id.is_some() => {
            copy.user_id = None;
            copy.user_name = None;
        }
        _ => {
            report.copy_keys().into_iter().for_each(|key| transaction.delete(key));
            report.copy = None;
            report.listing_title.clear();
        }
    }
    report.note = report.note.filter(|_| erased.is_none());
    transaction.replace(&report, Some(revision));
    Ok(())
}

/// Open reports oldest first, resolved ones newest first.
pub async fn page(
    store: &Store,
    status: ReportStatus,
    cursor: Option<&str>,
    limit: usize,
) -> Result<Page<Report>, StoreError> {
    let range = Range::of(queue(status));
    let range = if status == ReportStatus::Open { range } else { range.descending() };
    let links: Page<Link<ReportId>> = store.page(&range, cursor, limit).await?;
    let mut page: Page<Report> = store.follow(links, |link| report_key(link.id)).await?;

    let mut bytes = 0;
    let last_to_fit = page.records.iter().position(|stored| {
        bytes += serde_json::to_vec(&stored.value).map_or(0, |json| json.len());
        bytes > REPORT_PAGE_BYTES
    });
    if let Some(last) = last_to_fit {
        page.next = Some(range.cursor_after(&page.records[last].value.id.to_string()));
        page.records.truncate(last + 1);
    }

    let mut untitled = Vec::from_iter(page.records.iter_mut().map(|stored| &mut stored.value));
    untitled.retain(|report| matches!(report.kind, ReportKind::Review | ReportKind::Conversation));
    let ids = Vec::from_iter(untitled.iter().map(|report| report.listing_id));
    for Stored { value: listing, .. } in store.listings(&ids).await? {
        for report in untitled.iter_mut().filter(|report| report.listing_id == listing.id) {
            report.listing_title.clone_from(&listing.content.title);
        }
    }
    Ok(page)
}
