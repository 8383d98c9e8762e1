//! Dates and times as they are usually written in any of the languages.

use jiff::civil::{Date, DateTime, Time, date};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use nearby_text::language::{LANGUAGES, words_of_all};

use super::Cause;
use super::words::is_among;

const NOT_A_DATE: Cause = "is not a date such as 2027-03-31, 31.03.2027 or 31 Mar 2027";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// 03/04/2027 is 3 April
    DayFirst,
    /// 03/04/2027 is 4 March
    MonthFirst,
}

#[derive(Debug, PartialEq)]
pub enum Moment {
    Exact(Timestamp),
    /// In the user's time zone, with the order of day and month if its spelling allows only one.
    Local(DateTime, Option<DateOrder>),
    Ambiguous {
        day_first: DateTime,
        month_first: DateTime,
    },
}

impl Moment {
    /// Takes text that has been through [`super::text::folded`]. A day without a time means that day's end.
    pub fn parse(text: &str) -> Result<Self, Cause> {
        if let Ok(number) = text.parse::<f64>() {
            return Self::from_number(number).ok_or(NOT_A_DATE);
        }
        let zoned = text.to_uppercase().replace(" UTC", "Z").replace(" GMT", "Z").replace(" +", "+").replace(" -", "-");
        if let Ok(exact) = zoned.parse() {
            return Ok(Self::Exact(exact));
        }
        let (day, time) = split_time(text).ok_or(NOT_A_DATE)?;
        Self::from_day(day, time).ok_or(NOT_A_DATE)
    }

    /// The ranges of spreadsheet days, `YYYYMMDD`, and Unix seconds and milliseconds do not overlap.
    fn from_number(number: f64) -> Option<Self> {
        let whole = number as i64;
        let local = match whole {
            25_569..100_000 => {
                let day = date(1899, 12, 30).checked_add(Span::new().days(whole)).ok()?;
                let seconds = (number.fract() * 86_400.0).round() as i64;
                let time = if seconds == 0 { end_of_day() } else { Time::midnight() + Span::new().seconds(seconds) };
                day.to_datetime(time)
            }
            19_700_101..22_000_000 => Date::strptime("%Y%m%d", whole.to_string()).ok()?.to_datetime(end_of_day()),
            1_000_000_000..10_000_000_000 => return Timestamp::from_second(whole).ok().map(Self::Exact),
            1_000_000_000_000..10_000_000_000_000 => return Timestamp::from_millisecond(whole).ok().map(Self::Exact),
            _ => return None,
        };
        Some(Self::Local(local, None))
    }

    fn from_day(text: &str, time: Time) -> Option<Self> {
        let numbers: Vec<&str> =
            text.split(|mark: char| !mark.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
        let mut month = None;
        for word in text.split(|mark: char| !mark.is_alphabetic()).filter(|word| !word.is_empty()) {
            match month_named(word) {
                Some(number) => month = Some(number.to_string()),
                None if is_skipped(word) => {}
                None => return None,
            }
        }
        let on = |year: &str, month: &str, day: &str| {
            let year = year.parse::<i16>().ok().filter(|_| matches!(year.len(), 2 | 4))?;
            let day = Date::new(if year < 100 { year + 2000 } else { year }, month.parse().ok()?, day.parse().ok()?);
            Some(day.ok()?.to_datetime(time))
        };
        let local = match (month.as_deref(), numbers.as_slice()) {
            (Some(month), &[year, day]) | (None, &[year, month, day]) if year.len() == 4 => on(year, month, day),
            (Some(month), &[day, year]) => on(year, month, day),
            // Nobody writes the month first with dots.
            (None, &[day, month, year]) if text.contains('.') => on(year, month, day),
            (None, &[first, second, year]) => {
                return match (on(year, second, first), on(year, first, second)) {
                    (Some(one), Some(other)) if one == other => Some(Self::Local(one, None)),
                    (Some(day_first), Some(month_first)) => Some(Self::Ambiguous { day_first, month_first }),
                    (Some(local), None) => Some(Self::Local(local, Some(DateOrder::DayFirst))),
                    (None, local) => Some(Self::Local(local?, Some(DateOrder::MonthFirst))),
                };
            }
            _ => None,
        };
        Some(Self::Local(local?, None))
    }

    pub fn value(self, order: Option<DateOrder>, zone: &TimeZone) -> Result<Timestamp, Cause> {
        let local = match (self, order) {
            (Self::Exact(exact), _) => return Ok(exact),
            (Self::Local(local, _), _)
            | (Self::Ambiguous { day_first: local, .. }, Some(DateOrder::DayFirst))
            | (Self::Ambiguous { month_first: local, .. }, Some(DateOrder::MonthFirst)) => local,
            (Self::Ambiguous { .. }, None) => {
                return Err("can be read in two ways; pass --dates day-first or --dates month-first");
            }
        };
        zone.to_timestamp(local).map_err(|_| NOT_A_DATE)
    }
}

/// January is 1.
fn month_named(word: &str) -> Option<usize> {
    let is_named = |starts: &&[&str]| starts.iter().any(|start| word.starts_with(start));
    LANGUAGES.iter().find_map(|language| language.import.months.iter().position(is_named)).map(|index| index + 1)
}

fn is_skipped(word: &str) -> bool {
    is_among(|language| language.import.date_fillers, word)
        || words_of_all(|language| language.import.weekdays).any(|start| word.starts_with(start))
}

fn end_of_day() -> Time {
    jiff::civil::time(23, 59, 59, 0)
}

fn split_time(text: &str) -> Option<(&str, Time)> {
    let Some(colon) = text.find(':') else { return Some((text, end_of_day())) };
    let day = text[..colon].trim_end_matches(|mark: char| mark.is_ascii_digit());
    let suffixes = words_of_all(|language| language.import.time_suffixes);
    let clock = suffixes.fold(&text[day.len()..], |clock, suffix| clock.trim_end_matches(suffix));
    let clock = clock.replace(' ', "").to_uppercase();
    let formats = ["%I:%M%p", "%I:%M:%S%p", "%H:%M", "%H:%M:%S%.f"];
    Some((day, formats.iter().find_map(|format| Time::strptime(format, &clock).ok())?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::text::folded;

    fn read(text: &str, order: Option<DateOrder>) -> Result<String, Cause> {
        Ok(Moment::parse(&folded(text))?.value(order, &TimeZone::UTC)?.to_string())
    }

    #[test]
    fn a_day_lasts_to_its_end() {
        let spellings = "2027-03-31|2027/03/31|31.03.2027|31.3.27|31/03/2027|3/31/2027|31 Mar 2027|March 31st, 2027|\
                         31. März 2027|31 марта 2027 г.|31-Mar-27|Wed, 31 Mar 2027|20270331|46477";
        for text in spellings.split('|') {
            assert_eq!(read(text, None).as_deref(), Ok("2027-03-31T23:59:59Z"), "{text}");
        }
    }

    #[test]
    fn times_and_offsets_are_kept() {
        let spellings = "2027-03-31T14:30:00Z|2027-03-31 16:30:00 +0200|2027-03-31T14:30|31.03.2027 14:30 Uhr|\
                         3/31/2027 2:30 PM|1806503400|1806503400000";
        for text in spellings.split('|') {
            assert_eq!(read(text, None).as_deref(), Ok("2027-03-31T14:30:00Z"), "{text}");
        }
    }

    #[test]
    fn day_and_month_are_never_guessed() {
        assert!(read("03/04/2027", None).unwrap_err().contains("--dates"));
        assert_eq!(read("03/04/2027", Some(DateOrder::DayFirst)).unwrap(), "2027-04-03T23:59:59Z");
        assert_eq!(read("03/04/2027", Some(DateOrder::MonthFirst)).unwrap(), "2027-03-04T23:59:59Z");
    }

    #[test]
    fn impossible_dates_are_refused() {
        for text in ["30.02.2027", "13/13/2027", "soon", "March 2027", "12", "2027-03-31 25:00", "nan"] {
            assert_eq!(read(text, None), Err(NOT_A_DATE), "{text}");
        }
    }
}
