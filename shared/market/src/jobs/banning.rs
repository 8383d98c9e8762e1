//! The job that hides a banned user's listings, and restores them when the ban is lifted.

use nearby_domain::listing::HoldReason;
use nearby_domain::{Status, policy};
use nearby_jobs::Outbox;
use nearby_store::listings::{ban_key, owned_by};
use nearby_store::{StoreError, Transaction};

use super::steps::{LISTINGS_IN_A_STEP, Stepwise, run_in_steps};
use crate::moderation::bans::{Ban, SyncBan};

run_in_steps!(SyncBan);

impl Stepwise for SyncBan {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let store = outbox.store();
        let ban = store.get::<Ban>(&ban_key(&self.user_id)).await?;
        let page = store.listings_in(&owned_by(&self.user_id), self.cursor.as_deref(), LISTINGS_IN_A_STEP).await?;
        let organizations = store.organizations_of(&page.records).await?;
        let mut transaction = Transaction::default();
        for before in &page.records {
            let mut listing = before.value.clone();
            let is_due = ban.is_some() && policy::is_hidden_by_ban(&listing, organizations.of(&listing));
            if is_due && listing.content.status == Status::Active {
                listing.hold(HoldReason::Ban);
            } else if ban.is_none() && listing.held_for == Some(HoldReason::Ban) {
                listing.release();
            } else {
                continue;
            }
            // `updated_at` stays: it tells when the seller last changed the listing.
            listing.version += 1;
            transaction.save_listing_without_alerts(&listing, before);
            // A job that a later decision has overtaken must not undo the work of that decision's job.
            transaction.require(ban_key(&self.user_id), ban.as_ref().map(|ban| ban.revision));
        }
        outbox.commit(transaction).await?;
        Ok(page.next.map(|next| Self { cursor: Some(next), ..self.clone() }))
    }
}
