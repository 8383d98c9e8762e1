//! Which mails a user wants.

use nearby_domain::input::Choice;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The languages that mails are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
#[schema(as = MailLanguage)]
pub enum Language {
    De,
    #[default]
    En,
    Ru,
}

impl Language {
    /// The one that an `Accept-Language` header likes best, if it names any.
    pub fn preferred_in(header: &str) -> Option<Self> {
        let weighted = header.split(',').filter_map(|range| {
            let (tag, weight) = range.split_once(';').unwrap_or((range, "q=1"));
            let language = Self::named(tag.trim().split('-').next()?)?;
            let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
            (weight > 0.0).then_some((language, weight))
        });
        weighted.min_by(|a, b| b.1.total_cmp(&a.1)).map(|(language, _)| language)
    }
}

/// What a user can turn off on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Choice)]
#[serde(rename_all = "snake_case")]
pub enum MailKind {
    Messages,
    Bookings,
    Reviews,
    Invitations,
    Matches,
    PriceDrops,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
pub enum MatchMails {
    Instant,
    Daily,
    Off,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct MailSettings {
    pub language: Language,
    /// An IANA name. Bookings are shown in it, and the daily digest comes at 08:00 in it.
    pub time_zone: String,
    pub messages: bool,
    pub bookings: bool,
    pub reviews: bool,
    pub invitations: bool,
    pub matches: MatchMails,
    pub price_drops: bool,
}

impl Default for MailSettings {
    fn default() -> Self {
        Self {
            language: Language::default(),
            time_zone: "UTC".to_owned(),
            messages: true,
            bookings: true,
            reviews: true,
            invitations: true,
            matches: MatchMails::Instant,
            price_drops: true,
        }
    }
}

impl MailSettings {
    pub fn wants(&self, kind: MailKind) -> bool {
        match kind {
            MailKind::Messages => self.messages,
            MailKind::Bookings => self.bookings,
            MailKind::Reviews => self.reviews,
            MailKind::Invitations => self.invitations,
            MailKind::Matches => self.matches != MatchMails::Off,
            MailKind::PriceDrops => self.price_drops,
        }
    }

    pub fn turn_off(&mut self, kind: MailKind) {
        match kind {
            MailKind::Messages => self.messages = false,
            MailKind::Bookings => self.bookings = false,
            MailKind::Reviews => self.reviews = false,
            MailKind::Invitations => self.invitations = false,
            MailKind::Matches => self.matches = MatchMails::Off,
            MailKind::PriceDrops => self.price_drops = false,
        }
    }

    pub fn zone(&self) -> jiff::tz::TimeZone {
        jiff::tz::TimeZone::get(&self.time_zone).unwrap_or(jiff::tz::TimeZone::UTC)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_liked_language_that_we_have_is_chosen() {
        for (header, expected) in [
            ("de-AT,de;q=0.9,en;q=0.8", Some(Language::De)),
            ("fr, en;q=0.3, RU; q=0.7", Some(Language::Ru)),
            ("ru,de", Some(Language::Ru)),
            ("de;q=0, fr", None),
            ("*", None),
            ("de;q=NaN;;", None),
        ] {
            assert_eq!(Language::preferred_in(header), expected, "{header}");
        }
    }
}
