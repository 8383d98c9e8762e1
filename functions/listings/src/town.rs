//! The town that answers show with a listing.

use nearby_domain::Listing;

/// It comes from the public location for every viewer, so that it tells nothing about a hidden one.
pub fn with_town(mut listing: Listing) -> Listing {
    listing.town = listing.public_location().and_then(nearby_places::town_at).map(|town| town.name.to_owned());
    listing
}
