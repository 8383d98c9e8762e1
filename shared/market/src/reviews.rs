//! Reviews. Each is written together with its listing's average and its seller's, so the three always agree.

use jiff::Timestamp;
use nearby_domain::{Actor, Listing, ListingId};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::bookings;
use crate::inbox::{News, notify};
use crate::links::{At, attached, attached_key};
use crate::sellers::{Seller, Tally};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Review {
    #[schema(value_type = String)]
    pub id: Uuid,
    pub listing_id: ListingId,
    pub user_id: String,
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
    seller: Seller,
}

impl Record for ReviewRecord {
    fn key(&self) -> Key {
        attached_key(self.review.listing_id, "review", self.review.id)
    }
}

/// In the author's list, where it also proves that they have only one review of the listing.
#[derive(Serialize, Deserialize)]
pub(crate) struct Authored {
    pub listing_id: ListingId,
    id: Uuid,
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

pub async fn find(
    store: &Store,
    user_id: &str,
    listing: ListingId,
) -> Result<Option<Stored<ReviewRecord>>, StoreError> {
    let Some(authored) = store.get::<Authored>(&authored_key(user_id, listing)).await? else { return Ok(None) };
    store.get(&attached_key(listing, "review", authored.value.id)).await
}

/// Returns the review, and whether it is the author's first of this listing.
pub async fn write(
    store: &Store,
    transaction: &mut Transaction,
    listing: &Stored<Listing>,
    author: &Actor,
    (rating, text): (u8, Option<String>),
) -> Result<(Review, bool), StoreError> {
    let (listing_id, now) = (listing.value.id, nearby_domain::now());
    let before = find(store, &author.id, listing_id).await?;
    let earlier = before.as_ref().map(|before| &before.value);
    let review = Review {
        id: earlier.map_or_else(Uuid::now_v7, |earlier| earlier.review.id),
        listing_id,
        user_id: author.id.clone(),
        user_name: author.name.clone(),
        rating,
        text,
        after_booking: bookings::has_completed(store, &author.id, listing_id).await?,
        created_at: earlier.map_or(now, |earlier| earlier.review.created_at),
        updated_at: now,
    };
    let seller = earlier.map_or_else(|| Seller::of(&listing.value), |earlier| earlier.seller.clone());
    let removed = Vec::from_iter(earlier.map(|earlier| earlier.review.rating));
    rerate(transaction, listing, &removed, Some(rating));
    seller.retally(store, transaction, &removed, Some(rating)).await?;
    if earlier.is_none() {
        transaction
            .create(&At { key: authored_key(&author.id, listing_id), value: Authored { listing_id, id: review.id } });
        for person in seller.people(store).await? {
            notify(transaction, &person, (listing.value.kind, listing_id), News::Review { rating });
        }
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
    let mut by_seller: Vec<(&Seller, Vec<u8>)> = Vec::new();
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
        seller.retally(store, transaction, &removed, None).await?;
    }
    Ok(())
}

fn rerate(transaction: &mut Transaction, before: &Stored<Listing>, removed: &[u8], added: Option<u8>) {
    let tally = Tally::of(&before.value).changed(removed, added);
    // `updated_at` stays: it tells when the seller last changed the listing.
    let (rating, version) = (tally.average(), before.value.version + 1);
    transaction
        .save_listing(&Listing { rating, review_count: tally.count, version, ..before.value.clone() }, Some(before));
}
