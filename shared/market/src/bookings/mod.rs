//! Bookings: their records, each side's lists of them, and the cap on unanswered requests.

mod lists;
mod open_requests;
mod record;

pub use lists::{made_on, page};
pub use nearby_domain::policy::BookingRole;
pub use open_requests::count_request;
pub(crate) use open_requests::open_requests_of;
pub use record::{BookingRecord, booking_key, has_bookings, require_no_bookings};
pub(crate) use record::{LapseBooking, completed_by, has_completed, made_by, received_by};

pub use crate::booking_status::BookingStatus;
