//! The texts in English. They are model-written.

use nearby_market_core::bookings::BookingStatus;
use nearby_market_core::mail::MailKind;

use super::definition::Texts;

pub(super) static TEXTS: Texts = Texts {
    kind: |kind| match kind {
        MailKind::Messages => "New messages",
        MailKind::Bookings => "Changes to bookings",
        MailKind::Reviews => "New reviews",
        MailKind::Invitations => "Invitations to organizations",
        MailKind::Matches => "New matches for your searches",
        MailKind::PriceDrops => "Lower prices on your favourites",
    },
    time_format: "%-d %b %Y, %H:%M",
    decimal_mark: '.',

    new_messages: |count| if count == 1 { "New message".to_owned() } else { format!("{count} new messages") },
    from_sender: |name| format!("From {name}"),
    booking: |status| match status {
        BookingStatus::Requested => "New booking request",
        BookingStatus::Confirmed => "Booking confirmed",
        BookingStatus::Declined => "Booking declined",
        BookingStatus::Cancelled => "Booking cancelled",
        BookingStatus::Completed => "Booking completed",
    },
    booking_lapsed: "Booking request not answered in time",
    new_review: "New review",
    rating: |stars| format!("Rated {stars} out of 5"),
    invitation: "Invitation to an organization",
    new_match: "New match",
    matched_by: |search| format!("For your search “{search}”"),
    price_drop: "Lower price",
    listing_gone: "A listing that is gone",
    more: |count| format!("And {count} more"),
    open: "Open in Nearby",
    why_sent: "You get this e-mail because you entered your address in Nearby. Replies to it reach no other user.",
    unsubscribe: "Unsubscribe",
    settings: "E-mail settings",

    confirm_subject: "Confirm your e-mail address",
    confirm_text: |hours| format!("Confirm this address to get e-mails from Nearby. The link works for {hours} hours."),
    confirm: "Confirm the address",
    confirm_ignore: "If you did not ask for this, do nothing, and you will get no notifications.",

    confirmed_title: "Your address is confirmed",
    confirmed_text: "Nearby will now write to you when something happens.",
    unsubscribe_question: "Stop these e-mails?",
    unsubscribed_title: "You will no longer get these e-mails",
    dead_link_title: "This link no longer works",
    dead_link_text: "It has expired, or the address has been changed or removed.",
};
