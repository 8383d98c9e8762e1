//! When a listing can be booked.

use std::ops::Range;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;

use crate::Problem;
use crate::fields::{Fields, Read};
use crate::input::rules::{Dates, NestedList, OneOf};
use crate::input::{Choice, Input, Rule};
use crate::limits::LABEL_CHARS;

const MOST_OPENINGS: usize = 70;
const MOST_CLOSED_DAYS: usize = 366;
const MINUTES_IN_A_DAY: u16 = 24 * 60;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output)]
pub struct Schedule {
    /// An IANA name such as `Europe/Berlin`.
    #[input(TimeZoneName)]
    pub timezone: String,
    #[input(NestedList(MOST_OPENINGS), default)]
    #[serde(default)]
    pub weekly: Vec<Opening>,
    #[input(Dates(MOST_CLOSED_DAYS), default)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<String>)]
    pub closed: Vec<Date>,
}

/// Local times as `HH:MM`. `to` may be `24:00`. If it is earlier than `from`, it is on the next day.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output, check = Self::check)]
pub struct Opening {
    #[input(OneOf(&Day::NAMES))]
    pub day: Day,
    #[input(TimeOfDay)]
    pub from: String,
    #[input(TimeOfDay)]
    pub to: String,
}

impl Opening {
    /// When it starts and ends, in minutes on the clock since its day began. An end on the next day is above 1,440.
    pub fn minutes(&self) -> Option<Range<u16>> {
        let from = minute_of_day(&self.from)?;
        let to = minute_of_day(&self.to)?;
        Some(from..if to < from { to + MINUTES_IN_A_DAY } else { to })
    }

    fn check(&self, fields: &Fields) -> Result<(), Problem> {
        match self.minutes() {
            Some(minutes) if minutes.start == MINUTES_IN_A_DAY => {
                Err(fields.invalid("from", "must be before 24:00; give 00:00 on the next day"))
            }
            Some(minutes) if minutes.is_empty() => {
                Err(fields.invalid("to", "must differ from `from`; a whole day is 00:00 to 24:00"))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "lowercase")]
pub enum Day {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}

pub struct TimeZoneName;

impl Rule<String> for TimeZoneName {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<String> {
        let is_known = |zone: &str| TimeZone::get(zone).is_ok_and(|zone| zone.iana_name().is_some());
        match fields.text(name, LABEL_CHARS)? {
            Some(zone) if !is_known(&zone) => {
                Err(fields.invalid(name, "must be an IANA time zone such as Europe/Berlin"))
            }
            zone => Ok(zone),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "format": "iana-time-zone"})
    }
}

struct TimeOfDay;

impl Rule<String> for TimeOfDay {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<String> {
        match fields.text(name, LABEL_CHARS)? {
            Some(time) if minute_of_day(&time).is_none() => {
                Err(fields.invalid(name, "must be a time from 00:00 to 24:00, as HH:MM"))
            }
            time => Ok(time),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": "^(([01][0-9]|2[0-3]):[0-5][0-9]|24:00)$"})
    }
}

pub fn minute_of_day(text: &str) -> Option<u16> {
    let two_digits = |part: &str| part.parse::<u16>().ok().filter(|_| part.len() == 2 && !part.starts_with('+'));
    let (hour, minute) = text.split_once(':')?;
    let hour = two_digits(hour)?;
    let minute = two_digits(minute)?;
    Some(hour * 60 + minute).filter(|total| minute < 60 && *total <= MINUTES_IN_A_DAY)
}
