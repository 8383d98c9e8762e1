//! The job that makes an organization's listings follow it: to a new name, to a site's new place, or into deletion.

use std::collections::BTreeMap;

use nearby_domain::message::Payload;
use nearby_domain::organization::Organization;
use nearby_domain::{Listing, Point};
use nearby_jobs::{Job, JobError, Outbox};
use nearby_store::listings::{organization_key, under_organization};
use nearby_store::{StoreError, Transaction};
use serde::{Deserialize, Serialize};

use super::{Stepwise, delete_some, run_steps};
use crate::bookings::received_by;
use crate::sellers::Seller;

/// So many of the longest listings fit one transaction.
const LISTINGS_IN_A_STEP: usize = 14;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SyncOrganization {
    id: String,
    /// Where the sites that moved used to be. A listing that is still there took its place from the site.
    #[serde(default)]
    moved_from: BTreeMap<String, Point>,
    cursor: Option<String>,
}

impl Payload for SyncOrganization {
    const KIND: &'static str = "sync_organization";

    fn unindexed(&self) -> usize {
        1
    }
}

impl SyncOrganization {
    pub fn after_change(before: &Organization, after: &Organization) -> Self {
        let changed = before.sites.iter().filter(|site| !after.sites.contains(site));
        let moved_from = changed.filter_map(|site| Some((site.id.clone(), site.location?))).collect();
        Self { id: after.id.clone(), moved_from, cursor: None }
    }

    pub fn after_deletion(id: &str) -> Self {
        Self { id: id.to_owned(), moved_from: BTreeMap::new(), cursor: None }
    }

    fn following(&self, organization: &Organization, mut listing: Listing) -> Listing {
        listing.organization_name = Some(organization.name.clone());
        let content = &mut listing.content;
        match organization.sites.iter().find(|site| Some(&site.id) == content.site_id.as_ref()) {
            None => content.site_id = None,
            Some(site) if content.location.is_none() || content.location.as_ref() == self.moved_from.get(&site.id) => {
                content.location = site.location.or(content.location);
            }
            Some(_) => {}
        }
        listing
    }
}

impl<C: AsRef<Outbox> + Sync> Job<C> for SyncOrganization {
    async fn run(self, context: &C) -> Result<(), JobError> {
        run_steps(self, context.as_ref()).await
    }
}

impl Stepwise for SyncOrganization {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let (store, mut transaction) = (outbox.store(), Transaction::default());
        let organization = store.organization(&self.id).await?;
        // A job that a later change has overtaken must not write the older name.
        transaction.require(organization_key(&self.id), organization.as_ref().map(|stored| stored.revision));
        let page = store.listings_in(&under_organization(&self.id), self.cursor.as_deref(), LISTINGS_IN_A_STEP).await?;
        for before in
            page.records.iter().filter(|before| before.value.content.organization_id.as_ref() == Some(&self.id))
        {
            match organization.as_ref().map(|stored| self.following(&stored.value, before.value.clone())) {
                None => transaction.delete_listing(before),
                Some(listing) if listing == before.value => {}
                Some(mut listing) => {
                    listing.touch(nearby_domain::now());
                    transaction.save_listing(&listing, Some(before));
                }
            }
        }
        outbox.commit(transaction).await?;
        if page.next.is_some() {
            return Ok(Some(Self { cursor: page.next, ..self.clone() }));
        }
        let bookings = received_by(&Seller::Organization(self.id.clone()));
        Ok((organization.is_none() && delete_some(store, bookings).await?).then(|| self.clone()))
    }
}
