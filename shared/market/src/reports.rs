//! Users' reports about listings, and the admins' two lists of them.

use jiff::Timestamp;
use nearby_domain::{ListingId, ListingType};
use nearby_store::{Key, Page, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::links::{Link, attached_key, link};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ReportStatus {
    Open,
    Resolved,
}

/// `suspended` also suspends the listing; `handled` is for anything else that was done about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Resolution {
    Dismissed,
    Handled,
    Suspended,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Report {
    #[schema(value_type = String)]
    pub id: Uuid,
    pub listing_id: ListingId,
    pub listing_type: ListingType,
    /// As it was when reported.
    pub listing_title: String,
    pub user_id: String,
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
}

pub fn report_key(id: Uuid) -> Key {
    Key::new(format!("report#{id}"), "-")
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

impl Report {
    fn queue_key(&self) -> Key {
        Key::new(queue(self.status), self.id.to_string())
    }

    fn author_key(&self) -> Key {
        Key::new(filed_by(&self.user_id), self.listing_id.to_string())
    }

    fn link_keys(&self) -> [Key; 3] {
        [self.queue_key(), self.author_key(), attached_key(self.listing_id, "report", self.id)]
    }

    /// It takes the place of the user's earlier report on the listing, so that nobody fills the queue alone.
    pub async fn file(&self, store: &Store, transaction: &mut Transaction) -> Result<(), StoreError> {
        let earlier = store.get::<Link>(&self.author_key()).await?;
        if let Some(earlier) = &earlier {
            remove(store, transaction, earlier.value.id).await?;
        }
        transaction.create(self);
        self.link_keys().into_iter().for_each(|key| transaction.put(&link(key, self.id)));
        transaction.replace(&link(self.author_key(), self.id), earlier.map(|earlier| earlier.revision));
        Ok(())
    }
}

pub fn resolve(
    transaction: &mut Transaction,
    stored: Stored<Report>,
    resolution: Resolution,
    note: Option<String>,
) -> Report {
    transaction.delete(stored.value.queue_key());
    let (status, resolved_at) = (ReportStatus::Resolved, Some(nearby_domain::now()));
    let report = Report { status, resolution: Some(resolution), note, resolved_at, ..stored.value };
    transaction.replace(&report, Some(stored.revision));
    transaction.put(&link(report.queue_key(), report.id));
    report
}

/// Takes four actions.
pub(crate) async fn remove(store: &Store, transaction: &mut Transaction, id: Uuid) -> Result<(), StoreError> {
    if let Some(stored) = store.get::<Report>(&report_key(id)).await? {
        transaction.delete_read(&stored);
        stored.value.link_keys().into_iter().for_each(|key| transaction.delete(key));
    }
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
    let links: Page<Link> = store.page(&range, cursor, limit).await?;
    store.follow(links, |link| report_key(link.id)).await
}
