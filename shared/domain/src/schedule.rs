//! When a listing can be booked.

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Problem;
use crate::fields::Fields;

const MOST_OPENINGS: usize = 70;
const MOST_CLOSED_DAYS: usize = 366;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Schedule {
    /// An IANA name such as `Europe/Berlin`.
    pub timezone: String,
    #[serde(default)]
    pub weekly: Vec<Opening>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<String>)]
    pub closed: Vec<Date>,
}

/// Local times as `HH:MM`; `to` may be `24:00`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Opening {
    pub day: Day,
    pub from: String,
    pub to: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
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

const DAYS: [(&str, Day); 7] = [
    ("mon", Day::Mon),
    ("tue", Day::Tue),
    ("wed", Day::Wed),
    ("thu", Day::Thu),
    ("fri", Day::Fri),
    ("sat", Day::Sat),
    ("sun", Day::Sun),
];

impl Schedule {
    pub(crate) fn read(mut fields: Fields) -> Result<Self, Problem> {
        let timezone = fields.text("timezone", 100)?;
        let weekly =
            fields.objects("weekly", MOST_OPENINGS)?.into_iter().map(Opening::read).collect::<Result<_, _>>()?;
        let closed = fields.texts("closed", MOST_CLOSED_DAYS, 10)?;
        fields.finish()?;
        let timezone = fields.required("timezone", timezone)?;
        if !TimeZone::get(&timezone).is_ok_and(|zone| zone.iana_name().is_some()) {
            return Err(fields.invalid("timezone", "must be an IANA time zone such as Europe/Berlin"));
        }
        let closed: Result<_, _> = closed.iter().map(|day| day.parse()).collect();
        let closed = closed.map_err(|_| fields.invalid("closed", "must be a list of dates such as 2027-01-01"))?;
        Ok(Self { timezone, weekly, closed })
    }
}

impl Opening {
    fn read(mut fields: Fields) -> Result<Self, Problem> {
        let (day, from, to) = (fields.choice("day", &DAYS)?, fields.text("from", 100)?, fields.text("to", 100)?);
        fields.finish()?;
        let (from, to) = (fields.required("from", from)?, fields.required("to", to)?);
        let minute = |name, text| {
            minute_of_day(text).ok_or_else(|| fields.invalid(name, "must be a time from 00:00 to 24:00, as HH:MM"))
        };
        if minute("from", &from)? >= minute("to", &to)? {
            return Err(fields.invalid("to", "must be later than `from`; give hours past midnight to the next day"));
        }
        Ok(Self { day: fields.required("day", day)?, from, to })
    }
}

pub fn minute_of_day(text: &str) -> Option<u16> {
    let two_digits = |part: &str| part.parse::<u16>().ok().filter(|_| part.len() == 2 && !part.starts_with('+'));
    let (hour, minute) = text.split_once(':')?;
    let (hour, minute) = (two_digits(hour)?, two_digits(minute)?);
    Some(hour * 60 + minute).filter(|total| minute < 60 && *total <= 24 * 60)
}
