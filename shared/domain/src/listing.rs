//! A listing, and how a write changes it.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::actor::Actor;
use crate::content::{Content, ListingType, Precision, Status};
use crate::draft::Draft;
use crate::geo::Point;
use crate::ids::UserId;
use crate::organization::Organization;
use crate::owner::Owner;
use crate::problem::Problem;

/// Never used twice, so a listing that is missing from the table is deleted for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[schema(value_type = String)]
pub struct ListingId(Uuid);

impl ListingId {
    pub fn fresh() -> Self {
        Self(Uuid::now_v7())
    }

    pub fn from_bits(bits: u128) -> Self {
        Self(Uuid::from_u128(bits))
    }

    /// Orders as the id's text does.
    pub fn bits(self) -> u128 {
        self.0.as_u128()
    }
}

impl fmt::Display for ListingId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl FromStr for ListingId {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        Uuid::try_parse(text).map(Self).map_err(|_| Problem::not_found("listing"))
    }
}

/// Why a listing is `suspended` although no admin has suspended it: it has the text of a suspended listing and waits
/// for an admin, or its seller is banned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum HoldReason {
    Repost,
    Ban,
}

/// Among which listings the table keeps a listing's external id unique.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ExternalIdScope {
    /// A person's listings, and all that version 0.1 wrote.
    #[default]
    Author,
    Organization,
    /// Version 0.1 let two colleagues use one id. The second listing is kept, and only its author finds it by that id.
    AuthorInOrganization,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Listing {
    pub id: ListingId,
    #[serde(rename = "type")]
    pub kind: ListingType,
    #[serde(flatten)]
    pub content: Content,
    /// Its author. An organization's listing whose author has been erased has the organization's id here.
    pub user_id: UserId,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub organization_name: Option<String>,
    /// The town in or near which the public location lies. It is worked out for each answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub town: Option<String>,
    /// Grows with every change; the `ETag` holds it.
    pub version: u64,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    pub updated_at: Timestamp,
    /// The average of its reviews.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rating: Option<f64>,
    pub review_count: u64,
    pub verified: bool,
    pub featured: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held_for: Option<HoldReason>,
    /// The feed that it was imported from. Shown only to those who manage it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub feed: Option<String>,
    /// The store writes it to the table; answers leave it out.
    #[serde(default, skip_serializing)]
    pub external_id_scope: ExternalIdScope,
}

impl Listing {
    pub fn create(draft: Draft, author: &Actor, now: Timestamp) -> Self {
        let mut listing = Self {
            id: ListingId::fresh(),
            kind: draft.kind,
            content: Content::default(),
            user_id: author.id.clone(),
            user_name: None,
            organization_name: None,
            town: None,
            version: 1,
            created_at: now,
            updated_at: now,
            rating: None,
            review_count: 0,
            verified: false,
            featured: false,
            held_for: None,
            feed: None,
            external_id_scope: ExternalIdScope::Author,
        };
        listing.rewrite(draft, author);
        listing
    }

    pub fn owner(&self) -> Owner {
        match &self.content.organization_id {
            Some(id) => Owner::Organization(id.clone()),
            None => Owner::User(self.user_id.clone()),
        }
    }

    /// `None` once the author of an organization's listing has been erased.
    pub fn author(&self) -> Option<&UserId> {
        Some(&self.user_id).filter(|id| Some(id.as_str()) != self.content.organization_id.as_deref())
    }

    pub fn set_author(&mut self, id: UserId, name: Option<String>) {
        // Lifting a ban restores only the listings that the user still has, so this one now needs an admin.
        if id != self.user_id && self.held_for == Some(HoldReason::Ban) {
            self.held_for = None;
        }
        self.user_id = id;
        self.user_name = name;
    }

    /// Hides the listing until [`Self::release`].
    pub fn hold(&mut self, reason: HoldReason) {
        self.content.status = Status::Suspended;
        self.held_for = Some(reason);
    }

    /// Only an active listing is ever held, so that is the status it goes back to.
    pub fn release(&mut self) {
        self.content.status = Status::Active;
        self.held_for = None;
    }

    pub fn is_suspended_by_admin(&self) -> bool {
        self.content.status == Status::Suspended && self.held_for.is_none()
    }

    /// Takes the draft's content, and as much of its admin-set fields as the editor may set.
    pub fn rewrite(&mut self, draft: Draft, editor: &Actor) {
        let Draft { mut content, states_status, verified, featured, .. } = draft;
        let suspension_at_stake = self.content.status == Status::Suspended || content.status == Status::Suspended;
        if editor.is_admin && states_status {
            self.held_for = None;
        } else if suspension_at_stake {
            content.status = self.content.status;
        }
        self.verified &= content.title == self.content.title && content.description == self.content.description;
        if editor.is_admin {
            self.verified = verified.unwrap_or(self.verified);
            self.featured = featured.unwrap_or(self.featured);
        }
        if editor.id == self.user_id && editor.name.is_some() {
            self.user_name.clone_from(&editor.name);
        }
        self.content = content;
    }

    /// Takes the organization's name and, for want of a location, the site's.
    pub fn place_under(&mut self, organization: Option<&Organization>) -> Result<(), Problem> {
        self.organization_name = organization.map(|organization| organization.name.clone());
        if let (Some(organization), Some(site_id)) = (organization, &self.content.site_id) {
            let site = organization.sites.iter().find(|site| site.id == *site_id);
            let site = site.ok_or_else(|| Problem::invalid("site_id", "must name one of the organization's sites"))?;
            self.content.location = self.content.location.or(site.location);
        }
        Ok(())
    }

    /// Gives up a location that came from the site which the listing has just left for another.
    pub fn leave_site(&mut self, before: &Content, organization: &Organization) {
        let left = organization.sites.iter().find(|site| Some(&site.id) == before.site_id.as_ref());
        let has_moved = self.content.site_id.is_some() && self.content.site_id != before.site_id;
        if has_moved && left.is_some_and(|left| left.location == self.content.location) {
            self.content.location = None;
        }
    }

    /// Marks a change.
    pub fn touch(&mut self, now: Timestamp) {
        self.version += 1;
        self.updated_at = now;
    }

    pub fn is_public(&self, now: Timestamp) -> bool {
        self.content.status == Status::Active && self.content.expires_at.is_none_or(|expiry| expiry > now)
    }

    /// Whether it asks for something rather than offers it.
    pub fn is_wanted(&self) -> bool {
        self.content.listing_type.as_deref().is_some_and(Self::means_wanted)
    }

    pub fn means_wanted(listing_type: &str) -> bool {
        listing_type.trim().eq_ignore_ascii_case("wanted")
    }

    pub fn public_location(&self) -> Option<Point> {
        match self.content.location_precision {
            Precision::Exact => self.content.location,
            Precision::Approximate => self.content.location.map(Point::snapped),
        }
    }

    /// How far from its location the seller serves or delivers.
    pub fn reach_km(&self) -> Option<f64> {
        let delivery = self.content.delivery_radius_km.filter(|_| self.content.delivery_available == Some(true));
        self.content.service_radius_km.or(delivery)
    }

    /// What someone who does not manage the listing sees.
    pub fn shown_to_others(mut self, signed_in: bool) -> Self {
        self.content.location = self.public_location();
        self.content.contact = self.content.contact.filter(|_| signed_in);
        self.feed = None;
        self
    }
}
