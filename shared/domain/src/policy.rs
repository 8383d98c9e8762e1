//! Who may do what. Every route, list and job asks here.
//!
//! A function that takes an `organization` beside a listing or an [`Owner`] wants the one that they name, or `None` if
//! they name none or it has been deleted.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::actor::Actor;
use crate::content::Status;
use crate::ids::UserId;
use crate::input::Choice;
use crate::listing::Listing;
use crate::organization::Organization;
use crate::owner::Owner;
use crate::problem::{Code, Problem};

/// A user's rights over what an owner has. An invited member has them too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Stranger,
    Member,
    Owner,
}

fn role_in(organization: &Organization, user_id: &str) -> Role {
    if organization.owner_id == *user_id {
        Role::Owner
    } else if organization.has_member(user_id) {
        Role::Member
    } else {
        Role::Stranger
    }
}

fn role_for(owner: &Owner, organization: Option<&Organization>, user_id: &str) -> Role {
    match owner {
        Owner::User(id) if id == user_id => Role::Owner,
        Owner::User(_) => Role::Stranger,
        Owner::Organization(_) => organization.map_or(Role::Stranger, |organization| role_in(organization, user_id)),
    }
}

fn require(is_allowed: bool, refusal: &str) -> Result<(), Problem> {
    if is_allowed { Ok(()) } else { Err(Problem::forbidden(refusal)) }
}

/// Whether the user has the owner's rights, as the owner or a member. Being an admin does not count.
pub fn acts_for(user_id: &str, owner: &Owner, organization: Option<&Organization>) -> bool {
    role_for(owner, organization, user_id) >= Role::Member
}

/// The users who have chosen to stand for the owner. They hear of its bookings and reviews, and are not its customers.
pub fn representatives(owner: &Owner, organization: Option<&Organization>) -> Vec<UserId> {
    match owner {
        Owner::User(id) => vec![id.clone()],
        Owner::Organization(_) => organization.into_iter().flat_map(Organization::accepted_members).cloned().collect(),
    }
}

/// Whether using a member's rights counts as accepting an invitation. An admin may only have been moderating.
pub fn accepts_by_acting(actor: &Actor, organization: &Organization) -> bool {
    !actor.is_admin && organization.has_invited(&actor.id)
}

/// Who takes over from an owner who is gone: the member of longest standing, or else the first who was invited.
pub fn successor(organization: &Organization) -> Option<&UserId> {
    organization.accepted_members().next().or(organization.members.first())
}

/// Admins moderate and operate the site. Bans and the check for reposts do not apply to them.
pub fn is_moderator(actor: &Actor) -> bool {
    actor.is_admin
}

pub fn check_admin(actor: &Actor) -> Result<(), Problem> {
    require(is_moderator(actor), "Only admins may do this.")
}

/// For every write but a user's own erasure.
pub fn check_write(actor: &Actor, is_banned: bool) -> Result<(), Problem> {
    let refusal = "Your account is banned, so you cannot change anything. You can still read and erase your data.";
    require(!is_banned || is_moderator(actor), refusal).map_err(|problem| problem.at("account"))
}

/// `None` for no limit: an admin may be loading a whole catalogue.
pub fn uploads_per_day(actor: &Actor) -> Option<u32> {
    (!is_moderator(actor)).then_some(crate::limits::UPLOADS_PER_DAY)
}

pub fn check_ban(admin: &Actor, user_id: &UserId) -> Result<(), Problem> {
    if admin.id == *user_id { Err(Problem::new(Code::Conflict, "You cannot ban yourself.")) } else { Ok(()) }
}

/// Whether a ban of the listing's author hides it. An organization does not suffer for a plain member's ban.
pub fn is_hidden_by_ban(listing: &Listing, organization: Option<&Organization>) -> bool {
    role_for(&listing.owner(), organization, &listing.user_id) == Role::Owner
}

/// Whether the listing stays, without its author, when that author is erased.
pub fn outlives_author(listing: &Listing, organization: Option<&Organization>) -> bool {
    listing.owner().organization_id().is_some() && organization.is_some()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListingAction {
    /// Read its public fields, reviews and free times, or report it.
    See,
    /// Read it in any status and with its exact location, change it or delete it.
    Manage,
    SeeMatches,
    /// Take it away from its owner.
    Move,
    Book,
    Review,
    /// Write to its seller.
    Message,
}

/// A listing that is not public does not exist for those who do not manage it.
pub fn check_listing(
    viewer: Option<&Actor>,
    action: ListingAction,
    listing: &Listing,
    organization: Option<&Organization>,
) -> Result<(), Problem> {
    let owner = listing.owner();
    let role = match viewer {
        Some(viewer) if is_moderator(viewer) => Role::Owner,
        Some(viewer) => role_for(&owner, organization, &viewer.id),
        None => Role::Stranger,
    };
    let is_public = listing.is_public(crate::now());
    if !is_public && role == Role::Stranger {
        return Err(Problem::not_found("listing"));
    }
    let check_customer = |refusal: &str| {
        let is_seller = |viewer: &Actor| representatives(&owner, organization).contains(&viewer.id);
        require(viewer.is_some_and(|viewer| !is_seller(viewer)), refusal)?;
        // Admins and invited members see hidden listings, but as customers they are like anyone else.
        let is_being_deleted = owner.organization_id().is_some() && organization.is_none();
        if is_public && !is_being_deleted { Ok(()) } else { Err(Problem::not_found("listing")) }
    };
    match action {
        ListingAction::See => Ok(()),
        ListingAction::Manage => require(role >= Role::Member, "This listing is not yours."),
        ListingAction::SeeMatches => require(role >= Role::Member, "Only its owner sees a listing's matches."),
        ListingAction::Move => {
            let refusal = "Only the organization's owner may move a listing out of it.";
            require(role == Role::Owner, refusal).map_err(|problem| problem.at("organization_id"))
        }
        ListingAction::Book => check_customer("You cannot book your own listing, or your organization's."),
        ListingAction::Review => check_customer("You cannot review your own listing, or your organization's."),
        ListingAction::Message => check_customer("You cannot ask about your own listing, or your organization's."),
    }
}

pub fn manages(actor: &Actor, listing: &Listing, organization: Option<&Organization>) -> bool {
    check_listing(Some(actor), ListingAction::Manage, listing, organization).is_ok()
}

impl Listing {
    #[deprecated(note = "use `policy::manages`")]
    pub fn is_managed_by(&self, actor: &Actor, organization: Option<&Organization>) -> bool {
        manages(actor, self, organization)
    }
}

/// As much of the listing as the viewer may see, if any.
pub fn view_of(viewer: Option<&Actor>, listing: Listing, organization: Option<&Organization>) -> Option<Listing> {
    check_listing(viewer, ListingAction::See, &listing, organization).ok()?;
    let is_manager = viewer.is_some_and(|viewer| manages(viewer, &listing, organization));
    Some(if is_manager { listing } else { listing.shown_to_others(viewer.is_some()) })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrganizationAction<'a> {
    /// Read who belongs to it and where its sites are.
    SeeInside,
    SeeListings,
    ListUnder,
    Change,
    AddMember,
    RemoveMember(&'a UserId),
    Delete,
}

pub fn check_organization(
    actor: &Actor,
    action: OrganizationAction<'_>,
    organization: &Organization,
) -> Result<(), Problem> {
    let role = if is_moderator(actor) { Role::Owner } else { role_in(organization, &actor.id) };
    let as_member = |refusal: &str| require(role >= Role::Member, refusal);
    let as_owner = || require(role == Role::Owner, "Only the organization's owner may do this.");
    match action {
        OrganizationAction::SeeInside => as_member("Only its members may see this."),
        OrganizationAction::SeeListings => {
            as_member("Only its members may list these. Search with `organization_id` instead.")
        }
        OrganizationAction::ListUnder => as_member("Only its members may list under an organization.")
            .map_err(|problem| problem.at("organization_id")),
        OrganizationAction::Change => as_member("Only its members may change an organization."),
        OrganizationAction::AddMember | OrganizationAction::Delete => as_owner(),
        OrganizationAction::RemoveMember(user_id) => {
            if *user_id != actor.id {
                as_owner()?;
            }
            if *user_id == organization.owner_id && !organization.has_invited(user_id) {
                return Err(Problem::new(Code::Conflict, "The owner cannot leave. Delete the organization instead."));
            }
            Ok(())
        }
    }
}

/// Whether the actor reaches what the owner has only by being an admin. Such acts go on the moderation record.
pub fn is_moderating(actor: &Actor, owner: &Owner, organization: Option<&Organization>) -> bool {
    is_moderator(actor) && !acts_for(&actor.id, owner, organization)
}

/// A side of a booking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
pub enum BookingRole {
    Customer,
    Provider,
}

/// A booking is between its two sides: not even admins see it. A side that has been erased is `None`.
pub fn booking_role(
    user_id: &str,
    customer: Option<&UserId>,
    provider: Option<&Owner>,
    organization: Option<&Organization>,
) -> Option<BookingRole> {
    if customer.is_some_and(|customer| customer == user_id) {
        return Some(BookingRole::Customer);
    }
    provider.filter(|provider| acts_for(user_id, provider, organization)).map(|_| BookingRole::Provider)
}

/// A seller may pause a listing and still take the requests that it got. A suspended or deleted one takes none.
pub fn takes_confirmations(listing: Option<&Listing>) -> bool {
    listing.is_some_and(|listing| listing.content.status != Status::Suspended)
}

/// A side of a conversation. The buyer is whoever started it, also about a wanted listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ConversationRole {
    Buyer,
    Seller,
}

impl ConversationRole {
    pub const BOTH: [Self; 2] = [Self::Buyer, Self::Seller];

    pub fn other(self) -> Self {
        match self {
            Self::Buyer => Self::Seller,
            Self::Seller => Self::Buyer,
        }
    }
}

/// The sides are those of a booking: a member who leaves the organization loses its conversations.
pub fn conversation_role(
    user_id: &str,
    buyer: Option<&UserId>,
    seller: Option<&Owner>,
    organization: Option<&Organization>,
) -> Option<ConversationRole> {
    booking_role(user_id, buyer, seller, organization).map(|role| match role {
        BookingRole::Customer => ConversationRole::Buyer,
        BookingRole::Provider => ConversationRole::Seller,
    })
}

/// For writing in a conversation, marking it as read or reporting it. Not even admins do so for a side.
pub fn check_conversation_side(role: Option<ConversationRole>) -> Result<ConversationRole, Problem> {
    role.ok_or_else(|| Problem::forbidden("This conversation is not yours."))
}

/// An admin reads a conversation only while one of its sides has an open report about it.
pub fn check_conversation_reader(
    actor: &Actor,
    role: Option<ConversationRole>,
    is_reported: bool,
) -> Result<(), Problem> {
    if is_moderator(actor) && is_reported { Ok(()) } else { check_conversation_side(role).map(drop) }
}

pub fn check_block(actor: &Actor, user_id: &UserId) -> Result<(), Problem> {
    if actor.id == *user_id { Err(Problem::new(Code::Conflict, "You cannot block yourself.")) } else { Ok(()) }
}
