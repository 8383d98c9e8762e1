//! The flags of an import as the parameters of a request.

use std::path::Path;

use encoding_rs::Encoding;
use jiff::tz::TimeZone;
use nearby_domain::fields::Read;
use nearby_domain::input::rules::{OneOf, Text, WholeNumber};
use nearby_domain::input::{QueryInput, QueryRule};
use nearby_domain::params::Params;
use nearby_domain::{ListingType, Problem, limits};
use serde_json::{Value, json};

use super::args::{self, ImportArgs};
use crate::client::ServerArgs;
use crate::fields::{Field, Target};
use crate::limits::ROWS;
use crate::values::date::DateOrder;
use crate::values::number::DecimalMark;

const DECIMAL_MARKS: [(&str, DecimalMark); 2] = [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
const DATE_ORDERS: [(&str, DateOrder); 2] =
    [("day-first", DateOrder::DayFirst), ("month-first", DateOrder::MonthFirst)];

#[derive(QueryInput)]
pub struct ImportQuery {
    /// `COLUMN=field` reads a column as that field, and `COLUMN=-` leaves it out.
    #[input(Repeated(args::column_and_field))]
    map: Option<Vec<(String, Option<Target>)>>,
    /// `field=value` is the value for rows that have none.
    #[input(Repeated(args::field_and_value))]
    set: Option<Vec<(&'static Field, String)>>,
    /// The type of rows that name none. `product` by default.
    #[input(OneOf(&ListingType::NAMES))]
    r#type: Option<ListingType>,
    /// Put before every `external_id`.
    #[input(Text(limits::LABEL_CHARS))]
    id_prefix: Option<String>,
    /// The decimal mark, for numbers such as 1,200.
    #[input(OneOf(&DECIMAL_MARKS))]
    decimal: Option<DecimalMark>,
    /// The order in dates such as 03/04/2027.
    #[input(OneOf(&DATE_ORDERS))]
    dates: Option<DateOrder>,
    /// The zone of times that name none, such as `Europe/Berlin`. UTC by default.
    #[input(Parsed(args::time_zone))]
    timezone: Option<TimeZone>,
    /// Such as `windows-1251`. Detected by default.
    #[input(Parsed(args::encoding))]
    encoding: Option<&'static Encoding>,
    /// `comma`, `semicolon`, `tab` or `pipe`. Detected by default.
    #[input(Parsed(args::delimiter))]
    delimiter: Option<u8>,
    /// The workbook's sheet. By default the first that looks like listings.
    #[input(Text(limits::LABEL_CHARS))]
    sheet: Option<String>,
    /// How many items to pass over: the `next_offset` of the page before.
    #[input(WholeNumber(0..=ROWS), default = 0)]
    pub(super) offset: u64,
    /// The most items in the page. By default as many as fit.
    #[input(WholeNumber(1..=ROWS))]
    pub(super) limit: Option<u64>,
}

impl ImportQuery {
    pub(super) fn into_args(self, file: &Path) -> ImportArgs {
        ImportArgs {
            file: file.to_owned(),
            server: ServerArgs { url: String::new(), token: None, token_command: None },
            map: self.map.unwrap_or_default(),
            set: self.set.unwrap_or_default(),
            kind: self.r#type.unwrap_or(ListingType::Product),
            sync: false,
            force: false,
            feed: None,
            dry_run: true,
            rejects: None,
            id_prefix: self.id_prefix.unwrap_or_default(),
            decimal: self.decimal,
            dates: self.dates,
            timezone: self.timezone.unwrap_or(TimeZone::UTC),
            encoding: self.encoding,
            delimiter: self.delimiter,
            sheet: self.sheet,
        }
    }
}

/// A parameter that a flag's parser reads.
struct Parsed<T>(fn(&str) -> Result<T, &'static str>);

impl<T> QueryRule<T> for Parsed<T> {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<T> {
        params.text(name)?.map(|text| self.0(&text).map_err(|cause| wrong(name, cause))).transpose()
    }

    fn schema(&self) -> Value {
        json!({"type": "string"})
    }
}

/// As [`Parsed`], for a flag that may be repeated.
struct Repeated<T>(fn(&str) -> Result<T, String>);

impl<T> QueryRule<Vec<T>> for Repeated<T> {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<Vec<T>> {
        let values = params.all(name).into_iter().map(|text| self.0(&text).map_err(|cause| wrong(name, &cause)));
        values.collect::<Result<_, _>>().map(Some)
    }

    fn schema(&self) -> Value {
        json!({"type": "array", "items": {"type": "string"}})
    }
}

fn wrong(name: &str, cause: &str) -> Problem {
    Problem::invalid(name, format!("is wrong: {}", cause.trim_end_matches('.')))
}
