//! The jobs that give records from version 0.1 what later rules need.

use nearby_jobs::Outbox;
use nearby_store::{StoreError, Transaction};

use super::steps::{Stepwise, run_in_steps};
use crate::moderation::suspensions::{MigrateSuspensions, remember_text};
use crate::organizations::{MigrateExternalIds, migrate_some_external_ids};

/// Each takes at most one action.
const LISTINGS_IN_A_STEP: usize = 99;

run_in_steps!(MigrateExternalIds);

impl Stepwise for MigrateExternalIds {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        Ok(migrate_some_external_ids(outbox, &self.id).await?.then(|| self.clone()))
    }
}

run_in_steps!(MigrateSuspensions);

impl Stepwise for MigrateSuspensions {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let page = outbox.store().all_listings(self.cursor.as_deref(), LISTINGS_IN_A_STEP).await?;
        let mut transaction = Transaction::default();
        for listing in page.records.iter().filter(|listing| listing.value.is_suspended_by_admin()) {
            remember_text(&mut transaction, &listing.value.content);
        }
        outbox.commit(transaction).await?;
        Ok(page.next.map(|next| Self { cursor: Some(next) }))
    }
}
