//! What a write announces. The worker's registry decides which jobs follow.

use serde::{Deserialize, Serialize};

use crate::asking_price::AskingPrice;
use crate::message::Payload;
use crate::photo::PhotoUse;
use crate::{Listing, ListingId, Point, Status};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ListingsChanged {
    pub created: Vec<ListingId>,
    pub updated: Vec<ListingId>,
    pub deleted: Vec<ListingId>,
    /// The photos that these listings showed before, and no longer do.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ended_photo_uses: Vec<PhotoUse>,
    /// Those written as active, so that matching need not read the ones that nobody nearby waits for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub active: Vec<Whereabouts>,
    /// Those that are wanted listings, or were until this change.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub wanted: Vec<ListingId>,
    /// Those whose price has dropped.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cheaper: Vec<PriceDrop>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PriceDrop {
    pub id: ListingId,
    /// The listing's first version with the lower price.
    pub version: u64,
    pub from: AskingPrice,
}

impl PriceDrop {
    fn between(before: &Listing, listing: &Listing) -> Option<Self> {
        let from = AskingPrice::of(before)?;
        AskingPrice::of(listing)?.is_below(&from).then_some(Self { id: listing.id, version: listing.version, from })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Whereabouts {
    pub id: ListingId,
    /// The public location.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Point>,
    /// Whether the seller delivers, comes to the customer or serves remotely.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub travels: bool,
}

impl Whereabouts {
    pub fn of(listing: &Listing) -> Self {
        let travels = listing.reach_km().is_some() || listing.content.remote_service == Some(true);
        Self { id: listing.id, at: listing.public_location(), travels }
    }
}

impl ListingsChanged {
    pub fn note_saved(&mut self, listing: &Listing, before: Option<&Listing>) {
        if before.is_some() { &mut self.updated } else { &mut self.created }.push(listing.id);
        self.active.extend((listing.content.status == Status::Active).then(|| Whereabouts::of(listing)));
        self.wanted.extend((listing.is_wanted() || before.is_some_and(Listing::is_wanted)).then_some(listing.id));
        self.cheaper.extend(before.and_then(|before| PriceDrop::between(before, listing)));
    }

    pub fn note_deleted(&mut self, listing: &Listing) {
        self.deleted.push(listing.id);
        self.wanted.extend(listing.is_wanted().then_some(listing.id));
    }

    pub fn ids(&self) -> Vec<ListingId> {
        [&self.created[..], &self.updated, &self.deleted].concat()
    }
}

impl Payload for ListingsChanged {
    const KIND: &'static str = "listings_changed";

    fn unindexed(&self) -> usize {
        self.created.len() + self.updated.len() + self.deleted.len()
    }
}

/// Asks for the index to be rebuilt: always if `forced`, else only when it is missing or outdated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct IndexCheck {
    pub forced: bool,
}

impl Payload for IndexCheck {
    const KIND: &'static str = "check_index";
}
