//! Which topics share a mail, and when that mail is due.

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use nearby_domain::UserId;
use nearby_market_core::announcements::Topic;
use nearby_market_core::inbox::NotificationEvent;
use nearby_market_core::mail::{MailKind, MailSettings, MatchMails, partition};
use nearby_store::{Key, Record};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

const MAILS_AN_HOUR: usize = 10;
/// Two mails about one conversation are this many message delays apart.
const DELAYS_BETWEEN_MESSAGE_MAILS: i32 = 10;
const DIGEST_HOUR: i8 = 8;
const HOUR: SignedDuration = SignedDuration::from_hours(1);
const DAY: SignedDuration = SignedDuration::from_hours(24);

/// A run of mails to one address. A topic joins the next mail of its series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Series {
    Confirmations,
    Conversation(Uuid),
    Digests,
    Instant(MailKind),
}

impl Series {
    pub fn of(topic: &Topic, settings: &MailSettings) -> Self {
        match topic {
            Topic::AddressToConfirm => Self::Confirmations,
            Topic::Message { conversation_id } => Self::Conversation(**conversation_id),
            Topic::Invitation { .. } => Self::Instant(MailKind::Invitations),
            Topic::Notification { event, .. } => match event {
                NotificationEvent::Booking { .. } => Self::Instant(MailKind::Bookings),
                NotificationEvent::Review { .. } => Self::Instant(MailKind::Reviews),
                NotificationEvent::PriceDrop { .. } => Self::Instant(MailKind::PriceDrops),
                NotificationEvent::Match { .. } if settings.matches == MatchMails::Daily => Self::Digests,
                NotificationEvent::Match { .. } => Self::Instant(MailKind::Matches),
            },
        }
    }

    pub fn kind(self) -> Option<MailKind> {
        match self {
            Self::Confirmations => None,
            Self::Conversation(_) => Some(MailKind::Messages),
            Self::Digests => Some(MailKind::Matches),
            Self::Instant(kind) => Some(kind),
        }
    }

    fn name(self) -> String {
        match self {
            Self::Confirmations => "confirmations".to_owned(),
            Self::Conversation(id) => format!("conversation#{id}"),
            Self::Digests => "digests".to_owned(),
            Self::Instant(kind) => kind.name().to_owned(),
        }
    }

    /// When a mail that is begun now is due. `earlier` has the times of the series' latest mails, oldest first.
    pub fn due(
        self,
        now: Timestamp,
        earlier: &[Timestamp],
        message_delay: SignedDuration,
        zone: TimeZone,
    ) -> Timestamp {
        let free_from =
            |mails: usize, span: SignedDuration| earlier.iter().nth_back(mails - 1).map_or(now, |time| *time + span);
        match self {
            Self::Confirmations => now,
            Self::Conversation(_) => {
                free_from(1, message_delay * DELAYS_BETWEEN_MESSAGE_MAILS).max(now + message_delay)
            }
            Self::Digests => next_digest(now, zone).unwrap_or(now + DAY),
            Self::Instant(_) => free_from(MAILS_AN_HOUR, HOUR).max(now),
        }
    }
}

fn next_digest(now: Timestamp, zone: TimeZone) -> Result<Timestamp, jiff::Error> {
    let local = zone.to_datetime(now);
    let day = if local.hour() < DIGEST_HOUR { local.date() } else { local.date().tomorrow()? };
    zone.to_timestamp(day.at(DIGEST_HOUR, 0, 0, 0))
}

/// The latest mails of a series.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SeriesLog {
    user_id: UserId,
    name: String,
    pub latest_draft: Option<Uuid>,
    pub due_times: Vec<Timestamp>,
}

impl Record for SeriesLog {
    fn key(&self) -> Key {
        Key::new(partition(&self.user_id), format!("series#{}", self.name))
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        self.due_times.last().map(|due| *due + DAY)
    }
}

impl SeriesLog {
    pub fn empty(user_id: &UserId, address_id: Uuid, series: Series) -> Self {
        let name = format!("{address_id}#{}", series.name());
        Self { user_id: user_id.clone(), name, latest_draft: None, due_times: Vec::new() }
    }

    pub fn note(&mut self, draft_id: Uuid, due: Timestamp) {
        self.latest_draft = Some(draft_id);
        self.due_times.push(due);
        self.due_times.drain(..self.due_times.len().saturating_sub(MAILS_AN_HOUR));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE: SignedDuration = SignedDuration::from_mins(1);

    fn at(time: &str) -> Timestamp {
        time.parse().unwrap()
    }

    #[test]
    fn a_digest_is_due_at_the_next_eight_on_the_users_clock() {
        for (now, due) in [
            ("2027-01-10T06:59:59Z", "2027-01-10T07:00:00Z"),
            ("2027-01-10T07:00:00Z", "2027-01-11T07:00:00Z"),
            // The clocks go forward in this night.
            ("2027-03-27T12:00:00Z", "2027-03-28T06:00:00Z"),
        ] {
            assert_eq!(Series::Digests.due(at(now), &[], MINUTE, TimeZone::get("Europe/Berlin").unwrap()), at(due));
        }
    }

    #[test]
    fn the_eleventh_mail_of_an_hour_waits_for_that_hour_to_end() {
        let start = at("2027-01-10T12:00:00Z");
        let series = Series::Instant(MailKind::Bookings);
        let mut log = SeriesLog::empty(&"ann".into(), Uuid::nil(), series);
        for minute in 0..=10 {
            let due = series.due(start + MINUTE * minute, &log.due_times, MINUTE, TimeZone::UTC);
            assert_eq!(due, if minute < 10 { start + MINUTE * minute } else { start + HOUR });
            log.note(Uuid::nil(), due);
        }
        assert_eq!(log.due_times.len(), MAILS_AN_HOUR);
    }

    #[test]
    fn a_conversation_waits_one_delay_and_then_pauses_for_ten() {
        let now = at("2027-01-10T12:00:00Z");
        let due = |earlier: &[Timestamp]| Series::Conversation(Uuid::nil()).due(now, earlier, MINUTE, TimeZone::UTC);
        assert_eq!(due(&[]), now + MINUTE);
        assert_eq!(due(&[now - MINUTE * 3]), now + MINUTE * 7);
        assert_eq!(due(&[now - HOUR]), now + MINUTE);
    }
}
