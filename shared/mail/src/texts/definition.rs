//! The texts that each language has.

use nearby_market_core::bookings::BookingStatus;
use nearby_market_core::mail::MailKind;

pub(crate) struct Texts {
    /// The name of a kind of mail. It is also the subject of a mail with several entries.
    pub kind: fn(MailKind) -> &'static str,
    /// For `strftime`.
    pub time_format: &'static str,
    pub decimal_mark: char,

    pub new_messages: fn(count: u64) -> String,
    pub from_sender: fn(name: &str) -> String,
    pub booking: fn(BookingStatus) -> &'static str,
    pub booking_lapsed: &'static str,
    pub new_review: &'static str,
    pub rating: fn(stars: u8) -> String,
    pub invitation: &'static str,
    pub new_match: &'static str,
    pub matched_by: fn(search: &str) -> String,
    pub price_drop: &'static str,
    pub listing_gone: &'static str,
    pub more: fn(count: usize) -> String,
    pub open: &'static str,
    pub why_sent: &'static str,
    pub unsubscribe: &'static str,
    pub settings: &'static str,

    pub confirm_subject: &'static str,
    pub confirm_text: fn(hours: i64) -> String,
    pub confirm: &'static str,
    pub confirm_ignore: &'static str,

    pub confirmed_title: &'static str,
    pub confirmed_text: &'static str,
    pub unsubscribe_question: &'static str,
    pub unsubscribed_title: &'static str,
    pub dead_link_title: &'static str,
    pub dead_link_text: &'static str,
}
