//! A user's bookings, merged from their own lists and their organizations'.

use futures::future::try_join_all;
use nearby_domain::ids::BookingId;
use nearby_domain::policy::BookingRole;
use nearby_domain::{Listing, Owner};
use nearby_store::{Page, Range, Store, StoreError, Stored};
use uuid::Uuid;

use super::record::{BookingRecord, booking_key, made_by, received_by};
use crate::links::Link;
use crate::organizations;

const SEARCHED_FOR_A_LISTING: usize = 50;

/// The user's bookings on one side or both, those of their organizations included, newest first.
pub async fn page(
    store: &Store,
    user_id: &str,
    role: Option<BookingRole>,
    cursor: Option<&str>,
    limit: usize,
) -> Result<Page<BookingRecord>, StoreError> {
    let mut lists = Vec::from_iter((role != Some(BookingRole::Provider)).then(|| made_by(user_id)));
    if role != Some(BookingRole::Customer) {
        lists.push(received_by(&Owner::User(user_id.into())));
        for id in organizations::joined_by(store, user_id).await? {
            lists.push(received_by(&Owner::Organization(id.into())));
        }
    }
    // Every list is sorted by the booking's id, so the next id is a position in all of them.
    let from = cursor.map_or(Ok(Uuid::max()), Uuid::try_parse).map_err(|_| StoreError::BadCursor)?;
    let ranges =
        Vec::from_iter(lists.into_iter().map(|list| Range::of(list).between("0", from.to_string()).descending()));
    let mut links: Vec<Stored<Link<BookingId>>> =
        try_join_all(ranges.iter().map(|range| store.list(range, limit + 1))).await?.concat();
    links.sort_by_key(|link| std::cmp::Reverse(link.value.id));
    links.dedup_by_key(|link| link.value.id);
    let next = links.get(limit).map(|link| link.value.id.to_string());
    links.truncate(limit);
    store.follow(Page { records: links, next }, |link| booking_key(link.id)).await
}

/// Those of the user's latest bookings that they made on this listing with its present owner.
pub async fn made_on(store: &Store, user_id: &str, listing: &Listing) -> Result<Vec<BookingId>, StoreError> {
    let latest = Range::of(made_by(user_id)).descending();
    let links: Page<Link<BookingId>> = store.page(&latest, None, SEARCHED_FOR_A_LISTING).await?;
    let bookings: Page<BookingRecord> = store.follow(links, |link| booking_key(link.id)).await?;
    let provider = Some(listing.owner());
    let records = bookings.records.iter().map(|stored| &stored.value);
    Ok(records.filter(|made| made.listing_id == listing.id && made.provider == provider).map(|made| made.id).collect())
}
