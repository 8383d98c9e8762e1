//! The job that makes an organization's listings follow it: to a new name, to a site's new place, or into deletion.

use nearby_domain::organization::Organization;
use nearby_domain::{Listing, Owner};
use nearby_jobs::Outbox;
use nearby_store::listings::{organization_key, under_organization};
use nearby_store::{StoreError, Transaction};

use super::erasing::erase_seller;
use super::steps::{LISTINGS_IN_A_STEP, Stepwise, run_in_steps};
use crate::organizations::SyncOrganization;

impl SyncOrganization {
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

run_in_steps!(SyncOrganization);

impl Stepwise for SyncOrganization {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let store = outbox.store();
        let owner = Owner::Organization(self.id.clone());
        let mut transaction = Transaction::default();
        let organization = store.organization(&self.id).await?;
        // A job that a later change has overtaken must not write the older name.
        transaction.require(organization_key(&self.id), organization.as_ref().map(|stored| stored.revision));
        let page = store.listings_in(&under_organization(&self.id), self.cursor.as_deref(), LISTINGS_IN_A_STEP).await?;
        for before in page.records.iter().filter(|before| before.value.owner() == owner) {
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
        if !self.erases {
            return Ok(None);
        }
        // The listings are gone by now, so no new booking or report can follow.
        let mut transaction = Transaction::default();
        let found_any = erase_seller(store, &mut transaction, &owner).await?;
        outbox.commit(transaction).await?;
        Ok(found_any.then(|| self.clone()))
    }
}
