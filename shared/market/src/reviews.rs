//! Reviews. Each is written together with its listing's average and its seller's, so the three always agree.

use jiff::Timestamp;
use nearby_domain::ids::ReviewId;
use nearby_domain::{Actor, Listing, ListingId, Owner, UserId};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::announcements::notify_and_announce;
use crate::inbox::NotificationEvent;
use crate::links::{Keyed, attached, attached_key};
use crate::sellers::{self, Tally};
use crate::text_digest::text_digest;
use crate::{bookings, limits};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Review {
    pub id: ReviewId,
    pub listing_id: ListingId,
    pub user_id: UserId,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_name: Option<String>,
    #[schema(minimum = 1, maximum = 5)]
    pub rating: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// Whether its author had a completed booking of the listing when last writing it.
    pub after_booking: bool,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    pub updated_at: Timestamp,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReviewRecord {
    pub review: Review,
    /// Whose rating it counts towards, even if the listing changes hands.
    seller: Owner,
}

impl Record for ReviewRecord {
    fn key(&self) -> Key {
        attached_key(self.review.listing_id, "review", self.review.id)
    }
}

/// In the author's list. It is keyed by the listing, so an author cannot have two reviews of one.
#[derive(Serialize, Deserialize)]
pub(crate) struct ReviewLink {
    pub listing_id: ListingId,
    id: ReviewId,
}

pub(crate) fn authored_by(user_id: &str) -> String {
    format!("reviewed#{user_id}")
}

fn authored_key(user_id: &str, listing: ListingId) -> Key {
    Key::new(authored_by(user_id), listing.to_string())
}

/// Newest first.
pub fn of_listing(listing: ListingId) -> Range {
    attached(listing, "review").descending()
}

pub async fn get(store: &Store, listing: ListingId, id: ReviewId) -> Result<Option<Stored<ReviewRecord>>, StoreError> {
    store.get(&attached_key(listing, "review", id)).await
}

/// The user's review of the listing.
pub async fn find(
    store: &Store,
    user_id: &str,
    listing: ListingId,
) -> Result<Option<Stored<ReviewRecord>>, StoreError> {
    let Some(authored) = store.get::<ReviewLink>(&authored_key(user_id, listing)).await? else { return Ok(None) };
    get(store, listing, authored.value.id).await
}

/// Returns the review, and whether it is the author's first of this listing.
pub async fn write(
    store: &Store,
    transaction: &mut Transaction,
    listing: &Stored<Listing>,
    author: &Actor,
    (rating, text): (u8, Option<String>),
) -> Result<(Review, bool), StoreError> {
    let listing_id = listing.value.id;
    let now = nearby_domain::now();
    let before = find(store, &author.id, listing_id).await?;
    let earlier = before.as_ref().map(|before| &before.value);
    let review = Review {
        id: earlier.map_or_else(ReviewId::fresh, |earlier| earlier.review.id),
        listing_id,
        user_id: author.id.clone(),
        user_name: author.name.clone(),
        rating,
        text,
        after_booking: bookings::has_completed(store, &author.id, listing_id).await?,
        created_at: earlier.map_or(now, |earlier| earlier.review.created_at),
        updated_at: now,
    };
    let seller = earlier.map_or_else(|| listing.value.owner(), |earlier| earlier.seller.clone());
    let removed = Vec::from_iter(earlier.map(|earlier| earlier.review.rating));
    rerate(transaction, listing, &removed, Some(rating));
    sellers::update_tally(store, transaction, &seller, &removed, Some(rating)).await?;
    if earlier.is_none() {
        transaction.create(&Keyed {
            key: authored_key(&author.id, listing_id),
            value: ReviewLink { listing_id, id: review.id },
        });
        let people = sellers::representatives(store, &seller).await?;
        let events = people.into_iter().map(|person| (person, NotificationEvent::Review { rating }));
        notify_and_announce(transaction, listing.value.kind, listing_id, events);
    }
    transaction
        .replace(&ReviewRecord { review: review.clone(), seller }, before.as_ref().map(|before| before.revision));
    Ok((review, before.is_none()))
}

/// Takes two actions a review and a few more. The reviews are all of one listing, which may be deleted.
pub async fn remove(
    store: &Store,
    transaction: &mut Transaction,
    reviews: &[Stored<ReviewRecord>],
) -> Result<(), StoreError> {
    let Some(first) = reviews.first() else { return Ok(()) };
    let mut by_seller: Vec<(&Owner, Vec<u8>)> = Vec::new();
    for stored in reviews {
        let ReviewRecord { review, seller } = &stored.value;
        transaction.delete_read(stored);
        transaction.delete(authored_key(&review.user_id, review.listing_id));
        match by_seller.iter_mut().find(|entry| entry.0 == seller) {
            Some(entry) => entry.1.push(review.rating),
            None => by_seller.push((seller, vec![review.rating])),
        }
    }
    if let Some(listing) = store.listing(first.value.review.listing_id).await? {
        rerate(transaction, &listing, &Vec::from_iter(reviews.iter().map(|stored| stored.value.review.rating)), None);
    }
    for (seller, removed) in by_seller {
        sellers::update_tally(store, transaction, seller, &removed, None).await?;
    }
    Ok(())
}

fn rerate(transaction: &mut Transaction, before: &Stored<Listing>, removed: &[u8], added: Option<u8>) {
    let tally = Tally::of(&before.value).changed(removed, added);
    // `updated_at` stays: it tells when the seller last changed the listing.
    let version = before.value.version + 1;
    let rating = tally.average();
    transaction
        .save_listing(&Listing { rating, review_count: tally.count, version, ..before.value.clone() }, Some(before));
}

/// The partition of the user's reviews that an admin has removed.
pub(crate) fn refused_of(user_id: &str) -> String {
    format!("reviews-refused#{user_id}")
}

/// A hash of a removed review's text, which its author may not post on that listing again.
#[derive(Serialize)]
struct RefusedText {
    #[serde(skip)]
    key: Key,
    lapses_at: Timestamp,
}

impl Record for RefusedText {
    fn key(&self) -> Key {
        self.key.clone()
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.lapses_at)
    }
}

fn refused_key(user_id: &UserId, listing: ListingId, text: Option<&str>) -> Key {
    Key::new(refused_of(user_id), format!("{listing}#{}", text_digest(text.as_slice())))
}

pub(crate) fn refuse_from_now_on(transaction: &mut Transaction, review: &Review) {
    let key = refused_key(&review.user_id, review.listing_id, review.text.as_deref());
    transaction.put(&RefusedText { key, lapses_at: nearby_domain::now() + limits::REMOVED_REVIEW_REFUSED_FOR });
}

/// Whether an admin has removed this very text of the user's from the listing.
pub async fn is_refused(
    store: &Store,
    user_id: &UserId,
    listing: ListingId,
    text: Option<&str>,
) -> Result<bool, StoreError> {
    Ok(store.get::<serde::de::IgnoredAny>(&refused_key(user_id, listing, text)).await?.is_some())
}
