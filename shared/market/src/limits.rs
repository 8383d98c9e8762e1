//! The market's limits. docs/market.md lists them for users.

use jiff::SignedDuration;

const fn days(count: i64) -> SignedDuration {
    SignedDuration::from_hours(24 * count)
}

/// One transaction notifies every member.
pub const MEMBERS: usize = 50;
pub const SITES: usize = 100;
pub const ADDRESS_CHARS: usize = 500;
/// A user's bookings are merged from a list for each.
pub const ORGANIZATIONS_OF_A_USER: usize = 50;
pub const USER_ID_BYTES: usize = 255;

/// A week full of these still fits one record.
pub const SHORTEST_BOOKING: SignedDuration = SignedDuration::from_mins(5);
pub const LONGEST_BOOKING: SignedDuration = days(92);
pub const BOOKING_HORIZON: SignedDuration = days(1830);
pub const REQUEST_HELD_FOR: SignedDuration = days(2);
pub const DEFAULT_SLOT_RANGE: SignedDuration = days(14);
pub const LONGEST_SLOT_RANGE: SignedDuration = days(366);

pub const SAVED_SEARCHES: usize = 100;
pub const NOTIFICATIONS_KEPT_FOR: SignedDuration = days(90);
pub const COUNTED_UNREAD: usize = 100;
