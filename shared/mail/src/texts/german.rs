//! The texts in German. They are model-written.

use nearby_market_core::bookings::BookingStatus;
use nearby_market_core::mail::MailKind;

use super::definition::Texts;

pub(super) static TEXTS: Texts = Texts {
    kind: |kind| match kind {
        MailKind::Messages => "Neue Nachrichten",
        MailKind::Bookings => "Änderungen an Buchungen",
        MailKind::Reviews => "Neue Bewertungen",
        MailKind::Invitations => "Einladungen von Unternehmen",
        MailKind::Matches => "Neue Treffer für deine Suchen",
        MailKind::PriceDrops => "Preissenkungen bei deinen Favoriten",
    },
    time_format: "%d.%m.%Y, %H:%M",
    decimal_mark: ',',

    new_messages: |count| if count == 1 { "Neue Nachricht".to_owned() } else { format!("{count} neue Nachrichten") },
    from_sender: |name| format!("Von {name}"),
    booking: |status| match status {
        BookingStatus::Requested => "Neue Buchungsanfrage",
        BookingStatus::Confirmed => "Buchung bestätigt",
        BookingStatus::Declined => "Buchung abgelehnt",
        BookingStatus::Cancelled => "Buchung storniert",
        BookingStatus::Completed => "Buchung abgeschlossen",
    },
    booking_lapsed: "Buchungsanfrage nicht rechtzeitig beantwortet",
    new_review: "Neue Bewertung",
    rating: |stars| format!("{stars} von 5 Sternen"),
    invitation: "Einladung von einem Unternehmen",
    new_match: "Neuer Treffer",
    matched_by: |search| format!("Für deine Suche „{search}“"),
    price_drop: "Preis gesenkt",
    listing_gone: "Eine Anzeige, die es nicht mehr gibt",
    more: |count| format!("Und noch {count} mehr"),
    open: "In Nearby öffnen",
    why_sent: "Du bekommst diese E-Mail, weil du deine Adresse bei Nearby eingetragen hast. \
        Antworten darauf erreichen keine anderen Nutzer.",
    unsubscribe: "Abbestellen",
    settings: "E-Mail-Einstellungen",

    confirm_subject: "Bestätige deine E-Mail-Adresse",
    confirm_text: |hours| {
        format!("Bestätige diese Adresse, um E-Mails von Nearby zu bekommen. Der Link gilt {hours} Stunden.")
    },
    confirm: "Adresse bestätigen",
    confirm_ignore: "Wenn du das nicht angefordert hast, tu nichts. Du bekommst dann keine Benachrichtigungen.",

    confirmed_title: "Deine Adresse ist bestätigt",
    confirmed_text: "Nearby schreibt dir jetzt, wenn es etwas Neues gibt.",
    unsubscribe_question: "Diese E-Mails abbestellen?",
    unsubscribed_title: "Du bekommst diese E-Mails nicht mehr",
    dead_link_title: "Dieser Link gilt nicht mehr",
    dead_link_text: "Er ist abgelaufen, oder die Adresse wurde geändert oder entfernt.",
};
