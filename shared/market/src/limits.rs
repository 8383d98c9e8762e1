//! The market's limits. docs/limits.md lists them for users.

use jiff::SignedDuration;

const fn days(count: i64) -> SignedDuration {
    SignedDuration::from_hours(24 * count)
}

/// Few enough for one transaction to notify them all.
pub const MEMBERS: usize = 50;
pub const SITES: usize = 100;
pub const ADDRESS_CHARS: usize = 500;
/// A user's bookings are merged from a list for each.
pub const ORGANIZATIONS_OF_A_USER: usize = 50;
pub const USER_ID_BYTES: usize = 255;
/// For an organization whose last member was erased while others were only invited.
pub const UNCLAIMED_ORGANIZATION_KEPT_FOR: SignedDuration = days(30);

/// A week full of these still fits one record.
pub const SHORTEST_BOOKING: SignedDuration = SignedDuration::from_mins(5);
pub const LONGEST_BOOKING: SignedDuration = days(92);
pub const BOOKING_HORIZON: SignedDuration = days(1830);
pub const REQUEST_HELD_FOR: SignedDuration = days(2);
/// A customer's unanswered requests. On one listing they may also hold at most [`LONGEST_BOOKING`] together.
pub const OPEN_REQUESTS: usize = 50;
pub const OPEN_REQUESTS_ON_A_LISTING: usize = 10;
pub const DEFAULT_SLOT_RANGE: SignedDuration = days(14);
pub const LONGEST_SLOT_RANGE: SignedDuration = days(366);

pub const NEW_CONVERSATIONS_A_DAY: u32 = 50;
pub const MESSAGE_PREVIEW_CHARS: usize = 100;
/// So many of the longest ids fit one record.
pub const BLOCKED_USERS: usize = 200;
pub const FAVOURITES: usize = 500;

pub const SAVED_SEARCHES: usize = 100;
pub const NOTIFICATIONS_KEPT_FOR: SignedDuration = days(90);
pub const COUNTED_UNREAD: usize = 100;

/// For each user, and for each address.
pub const CONFIRMATIONS_A_DAY: usize = 5;
pub const CONFIRMATION_LINK_WORKS_FOR: SignedDuration = days(2);
/// An address that has bounced or complained gets no confirmation link for so long.
pub const REFUSING_ADDRESS_BARRED_FOR: SignedDuration = days(30);

pub const COPIED_IMAGES: usize = 5;
/// A page of reports ends early, to stay within what Lambda can answer.
pub const REPORT_PAGE_BYTES: usize = 2_000_000;
pub const REMOVED_REVIEW_REFUSED_FOR: SignedDuration = days(365);
