//! The job that tells users when the price of one of their favourites has dropped.

use nearby_domain::asking_price::AskingPrice;
use nearby_domain::events::PriceDrop;
use nearby_domain::message::Payload;
use nearby_domain::policy;
use nearby_jobs::Outbox;
use nearby_store::{StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use super::steps::{Stepwise, run_in_steps};
use crate::announcements::notify_and_announce;
use crate::favourites::{PriceWatch, watches_of};
use crate::inbox::NotificationEvent;

const USERS_IN_A_STEP: usize = 25;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct AnnouncePriceDrops {
    pub drops: Vec<PriceDrop>,
    /// How far the watches of the first listing have been gone through.
    pub cursor: Option<String>,
}

impl Payload for AnnouncePriceDrops {
    const KIND: &'static str = "announce_price_drops";
}

run_in_steps!(AnnouncePriceDrops);

impl Stepwise for AnnouncePriceDrops {
    async fn step(&self, outbox: &Outbox) -> Result<Option<Self>, StoreError> {
        let Some((drop, others)) = self.drops.split_first() else { return Ok(None) };
        let store = outbox.store();
        let with_others = || Ok(Some(Self { drops: others.to_vec(), cursor: None }));
        let page = store.page::<PriceWatch>(&watches_of(drop.id), self.cursor.as_deref(), USERS_IN_A_STEP).await?;
        if page.records.is_empty() {
            return with_others();
        }
        let Some(Stored { value: listing, .. }) = store.listing(drop.id).await? else { return with_others() };
        let price = AskingPrice::of(&listing).filter(|price| price.is_below(&drop.from));
        let Some(price) = price.filter(|_| listing.is_public(nearby_domain::now())) else { return with_others() };

        let organization = store.organization_of(&listing).await?.map(|stored| stored.value);
        let sellers = policy::representatives(&listing.owner(), organization.as_ref());
        let mut transaction = Transaction::default();
        let event = NotificationEvent::PriceDrop {
            old_price: drop.from.amount,
            price: price.amount,
            currency: price.currency.clone(),
        };
        let mut events = Vec::new();
        for Stored { value: mut watch, revision } in page.records {
            if is_news(&watch, drop, &price) && !sellers.contains(&watch.user_id) {
                watch.announced = Some(price.clone());
                transaction.replace(&watch, Some(revision));
                events.push((watch.user_id, event.clone()));
            }
        }
        notify_and_announce(&mut transaction, listing.kind, listing.id, events);
        outbox.commit(transaction).await?;
        if page.next.is_some() { Ok(Some(Self { cursor: page.next, ..self.clone() })) } else { with_others() }
    }
}

/// Nobody hears of the same price twice, whether the job runs again or the seller moves the price up and down.
fn is_news(watch: &PriceWatch, drop: &PriceDrop, price: &AskingPrice) -> bool {
    let is_known = watch.announced.as_ref().is_some_and(|announced| announced == price || announced.is_below(price));
    !is_known && watch.since_version < drop.version
}
