//! What a mail says about each topic, from the records as they are when it is sent.

use nearby_domain::asking_price::AskingPrice;
use nearby_domain::ids::{BookingId, ConversationId};
use nearby_domain::{Listing, ListingId, Money, OrganizationId, policy};
use nearby_market_core::announcements::Topic;
use nearby_market_core::bookings::{BookingRecord, BookingStatus, booking_key};
use nearby_market_core::conversations;
use nearby_market_core::favourites::Favourites;
use nearby_market_core::inbox::NotificationEvent;
use nearby_market_core::mail::MailAccount;
use nearby_market_core::matching::Source;
use nearby_store::{Store, StoreError};
use serde::de::IgnoredAny;

use crate::links;
use crate::texts::{self, Texts};

/// One thing that has happened. `title` and `detail` may hold users' text.
#[derive(Clone, Debug)]
pub(crate) struct NewsItem {
    pub headline: String,
    pub title: String,
    pub detail: Option<String>,
    /// Its page in the web app.
    pub path: String,
}

/// Leaves out what is gone, and what the user may no longer know.
pub(crate) async fn entries(
    store: &Store,
    account: &MailAccount,
    topics: &[Topic],
) -> Result<Vec<NewsItem>, StoreError> {
    let writer = NewsItemWriter { store, account, texts: texts::of(account.settings.language) };
    let mut entries = Vec::new();
    for topic in topics {
        entries.extend(writer.entry(topic).await?);
    }
    Ok(entries)
}

struct NewsItemWriter<'a> {
    store: &'a Store,
    account: &'a MailAccount,
    texts: &'static Texts,
}

impl NewsItemWriter<'_> {
    async fn entry(&self, topic: &Topic) -> Result<Option<NewsItem>, StoreError> {
        match topic {
            Topic::AddressToConfirm => Ok(None),
            Topic::Message { conversation_id } => self.messages(*conversation_id).await,
            Topic::Invitation { organization_id } => self.invitation(organization_id).await,
            Topic::Notification { listing_id, event } => match event {
                NotificationEvent::Booking { booking_id, status } => self.booking(*booking_id, *status).await,
                NotificationEvent::Review { rating } => self.review(*listing_id, *rating).await,
                NotificationEvent::PriceDrop { old_price, currency, .. } => {
                    self.price_drop(*listing_id, *old_price, currency).await
                }
                NotificationEvent::Match { saved_search_id, wanted_id, matched } => {
                    let source = saved_search_id.map(Source::Search).or(wanted_id.map(Source::Wanted));
                    self.search_match(*listing_id, source, matched).await
                }
            },
        }
    }

    /// The messages' text stays on the site, so that a stranger cannot use the mail to carry spam.
    async fn messages(&self, id: ConversationId) -> Result<Option<NewsItem>, StoreError> {
        let unread = conversations::unread_by(self.store, &self.account.user_id, id).await?;
        Ok(unread.map(|unread| NewsItem {
            headline: (self.texts.new_messages)(unread.count.into()),
            title: unread.listing_title.unwrap_or_else(|| self.texts.listing_gone.to_owned()),
            detail: unread.sender_name.as_deref().map(self.texts.from_sender),
            path: links::conversation(id),
        }))
    }

    async fn price_drop(
        &self,
        id: ListingId,
        old_price: Money,
        currency: &str,
    ) -> Result<Option<NewsItem>, StoreError> {
        let Some(listing) = self.public_listing(id).await? else { return Ok(None) };
        let price = AskingPrice::of(&listing).filter(|price| price.currency == currency && price.amount < old_price);
        let Some(price) = price else { return Ok(None) };
        if !Favourites::of(self.store, &self.account.user_id).await?.has(id) {
            return Ok(None);
        }
        let [old, new] = [old_price, price.amount].map(|amount| self.amount(amount));
        Ok(Some(about(listing, self.texts.price_drop, format!("{old} → {new} {currency}"))))
    }

    fn amount(&self, amount: Money) -> String {
        match amount.cents() % 100 {
            0 => (amount.cents() / 100).to_string(),
            cents => format!("{}{}{cents:02}", amount.cents() / 100, self.texts.decimal_mark),
        }
    }

    async fn invitation(&self, id: &OrganizationId) -> Result<Option<NewsItem>, StoreError> {
        let organization = self.store.organization(id).await?.map(|stored| stored.value);
        Ok(organization.filter(|found| found.has_invited(&self.account.user_id)).map(|organization| NewsItem {
            headline: self.texts.invitation.to_owned(),
            title: organization.name,
            detail: None,
            path: links::ORGANIZATIONS.to_owned(),
        }))
    }

    async fn booking(&self, id: BookingId, status: BookingStatus) -> Result<Option<NewsItem>, StoreError> {
        let Some(stored) = self.store.get::<BookingRecord>(&booking_key(id)).await? else { return Ok(None) };
        let booking = stored.value;
        if booking.role_of(self.store, &self.account.user_id).await?.is_none() {
            return Ok(None);
        }
        let has_lapsed = booking.lapsed && status == BookingStatus::Declined;
        let settings = &self.account.settings;
        let [start, end] = [booking.slot.start, booking.slot.end]
            .map(|time| time.to_zoned_datetime(settings.zone()).strftime(self.texts.time_format).to_string());
        Ok(Some(NewsItem {
            headline: if has_lapsed { self.texts.booking_lapsed } else { (self.texts.booking)(status) }.to_owned(),
            title: booking.listing_title.unwrap_or_else(|| self.texts.listing_gone.to_owned()),
            detail: Some(format!("{start} – {end} ({})", settings.time_zone)),
            path: links::BOOKINGS.to_owned(),
        }))
    }

    async fn review(&self, listing_id: ListingId, rating: u8) -> Result<Option<NewsItem>, StoreError> {
        let Some(listing) = self.store.listing(listing_id).await?.map(|stored| stored.value) else { return Ok(None) };
        let organization = self.store.organization_of(&listing).await?.map(|stored| stored.value);
        let is_seller = policy::acts_for(&self.account.user_id, &listing.owner(), organization.as_ref());
        Ok(is_seller.then(|| about(listing, self.texts.new_review, (self.texts.rating)(rating))))
    }

    async fn search_match(
        &self,
        listing_id: ListingId,
        source: Option<Source>,
        search_name: &str,
    ) -> Result<Option<NewsItem>, StoreError> {
        let Some(source) = source else { return Ok(None) };
        if self.store.get::<IgnoredAny>(&source.key(&self.account.user_id)).await?.is_none() {
            return Ok(None);
        }
        let listing = self.public_listing(listing_id).await?;
        Ok(listing.map(|listing| about(listing, self.texts.new_match, (self.texts.matched_by)(search_name))))
    }

    async fn public_listing(&self, id: ListingId) -> Result<Option<Listing>, StoreError> {
        let listing = self.store.listing(id).await?.map(|stored| stored.value);
        Ok(listing.filter(|listing| listing.is_public(nearby_domain::now())))
    }
}

fn about(listing: Listing, headline: &str, detail: String) -> NewsItem {
    let path = links::listing(&listing);
    NewsItem { headline: headline.to_owned(), title: listing.content.title, detail: Some(detail), path }
}
