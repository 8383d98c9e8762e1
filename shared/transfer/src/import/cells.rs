//! Reads one cell as the value of one field.

use jiff::tz::TimeZone;
use serde_json::{Value, json};

use super::args::ImportArgs;
use crate::fields::Kind;
use crate::read::cell_text;
use crate::values::currency::{self, Codes};
use crate::values::date::{DateOrder, Moment};
use crate::values::number::{self, DecimalMark, Number};
use crate::values::price::Price;
use crate::values::state::{ACTIVE, Answers, SOLD};
use crate::values::text::{folded, plain, tidy, without_entities};
use crate::values::{Cause, place, words};

/// What separates the entries of a list in one cell.
pub const LIST_SEPARATORS: [char; 4] = [',', ';', '|', '\n'];

/// How the cells of one column are read.
#[derive(Clone)]
pub struct Reading {
    pub decimal: Option<DecimalMark>,
    pub dates: Option<DateOrder>,
    pub zone: TimeZone,
    /// Whether texts are kept exactly as they are.
    pub is_verbatim: bool,
    /// Whether the file is JSON. Its texts are then never parsed as objects.
    pub is_json: bool,
    pub answers: Answers,
}

/// A cell's value, with whatever else the cell said.
#[derive(Default)]
pub struct Read {
    pub value: Value,
    pub currency: Option<Codes>,
    pub price_unit: Option<String>,
    pub is_negotiable: bool,
    /// Another field and its value, as when a price says "sold".
    pub instead: Option<(&'static str, &'static str)>,
    /// Tells the user that the cell was not taken literally.
    pub note: Option<&'static str>,
}

impl Reading {
    /// The reading that the flags give, before the column's own cells are considered.
    pub fn given(args: &ImportArgs) -> Self {
        Self {
            decimal: args.decimal,
            dates: args.dates,
            zone: args.timezone.clone(),
            is_verbatim: false,
            is_json: false,
            answers: Answers::under(""),
        }
    }

    /// `key` is the name under which a cell goes into `specifications`.
    pub fn read(&self, cell: &Value, kind: Kind, key: &str) -> Result<Read, Cause> {
        let is_short_text = cell.as_str().is_some_and(|text| text.len() < 16) && !self.is_verbatim;
        if is_short_text && words::is_spreadsheet_error(cell_text(cell).trim()) {
            return Err("is a spreadsheet error");
        }
        let word = || folded(&cell_text(cell));
        if is_short_text && !matches!(kind, Kind::Text | Kind::Prose) && words::is_nothing(&word()) {
            return Ok(Read { note: Some("a cell such as n/a or - was read as empty"), ..Read::default() });
        }
        if let Some(instead) = cell.as_str().and_then(|text| self.other_field(text, kind)) {
            return Ok(Read { instead: Some(instead), ..Read::default() });
        }
        let value = match kind {
            Kind::Money => return self.money(cell),
            Kind::Point => {
                let place = place::point(cell)?;
                let note = place.is_middle.then_some("a line or an area was placed at its middle");
                return Ok(Read { value: json!({"lat": place.lat, "lng": place.lng}), note, ..Read::default() });
            }
            Kind::Currency => match currency::codes_for(&word()) {
                Some(codes) => return Ok(Read { currency: Some(codes), ..Read::default() }),
                None => self.text(cell, tidy)?.to_uppercase().into(),
            },
            Kind::Text | Kind::Town => self.text(cell, |text| tidy(&without_entities(text)))?.into(),
            Kind::Prose => self.text(cell, plain)?.into(),
            Kind::Count | Kind::Decimal | Kind::Kilometres => json_number(measure(cell, kind)?.value(self.decimal)?),
            Kind::Latitude => place::coordinate(cell, place::LATITUDE)?.into(),
            Kind::Longitude => place::coordinate(cell, place::LONGITUDE)?.into(),
            Kind::Flag => self.answers.flag(&word()).ok_or("is neither yes nor no")?.into(),
            Kind::Time => Moment::parse(&word())?.value(self.dates, &self.zone)?.to_string().into(),
            Kind::Type => words::listing_type(&word()).ok_or("is not product, service or community")?.into(),
            Kind::Status => match self.answers.status(&word()).ok_or("is not active, draft, paused or sold")? {
                // That a thing is not sold does not make it public.
                ACTIVE if !self.answers.yes_is_public() => Value::Null,
                status => status.into(),
            },
            Kind::Availability => match self.answers.availability(&word()).filter(|_| !self.is_verbatim) {
                Some(availability) => availability.into(),
                None => self.text(cell, tidy)?.into(),
            },
            Kind::Labels => self.list(cell, split_labels)?,
            Kind::Urls => self.list(cell, split_urls)?,
            Kind::Contact if self.is_json && cell.is_string() => self.text(cell, tidy)?.into(),
            Kind::Contact => match embedded(cell, '{').or_else(|| embedded(cell, '"')) {
                Some(contact) => contact,
                None => self.text(cell, tidy)?.into(),
            },
            Kind::Specifications => embedded(cell, '{').unwrap_or_else(|| self.specification(key, cell)),
            Kind::Schedule => embedded(cell, '{').ok_or("is not a schedule in JSON")?,
            Kind::Json => embedded(cell, '{').or_else(|| embedded(cell, '[')).ok_or("is no object or list in JSON")?,
        };
        Ok(Read { value: if value == "" { Value::Null } else { value }, ..Read::default() })
    }

    /// Sellers write "sold" where the price or the stock was, and "in stock" for a number or a status.
    fn other_field(&self, text: &str, kind: Kind) -> Option<(&'static str, &'static str)> {
        let may_have = matches!(kind, Kind::Money | Kind::Count | Kind::Availability | Kind::Status);
        if self.is_verbatim || !may_have || !text.starts_with(char::is_alphabetic) {
            return None;
        }
        let word = folded(text);
        match (kind, words::named_status(&word), words::named_availability(&word)) {
            (Kind::Status, Some(_), _) => None,
            (_, Some(SOLD), _) => Some(("status", SOLD)),
            (Kind::Availability, Some(status), None) if status != ACTIVE => Some(("status", status)),
            (Kind::Count | Kind::Status, _, Some(availability)) => Some(("availability_status", availability)),
            _ => None,
        }
    }

    /// A cell as the value of one key. The server converts text to the type that a category declares for it.
    pub fn specification(&self, key: &str, cell: &Value) -> Value {
        match cell {
            Value::String(text) if !self.is_verbatim => json!({key: tidy(&without_entities(text))}),
            other => json!({key: other}),
        }
    }

    fn money(&self, cell: &Value) -> Result<Read, Cause> {
        let price = price(cell)?;
        let note = match price.amount {
            None => Some("a price on request was left empty"),
            Some(_) => price.is_lowest.then_some("a price \"from\" an amount was read as that amount"),
        };
        Ok(Read {
            value: price.amount.map(|amount| amount.value(self.decimal)).transpose()?.map_or(Value::Null, json_number),
            currency: price.currency,
            price_unit: price.unit,
            is_negotiable: price.is_negotiable,
            instead: None,
            note,
        })
    }

    fn text(&self, cell: &Value, clean: impl Fn(&str) -> String) -> Result<String, Cause> {
        match cell {
            Value::String(text) if self.is_verbatim => Ok(text.clone()),
            Value::String(text) => Ok(clean(text)),
            // APIs wrap a category or an image in an object, and one value in a list.
            Value::Object(object) => {
                let inner = ["src", "url", "name", "title"].iter().find_map(|key| object.get(*key));
                self.text(inner.ok_or("is an object, not text; reach into it with --map column.key=field")?, clean)
            }
            Value::Array(items) if items.len() == 1 => self.text(&items[0], clean),
            Value::Array(_) => Err("is a list, not text; take its first entry with --map column.0=field"),
            Value::Number(number) if number.is_f64() => Ok(number.as_f64().unwrap_or_default().to_string()),
            other => Ok(cell_text(other).into_owned()),
        }
    }

    fn list(&self, cell: &Value, split: fn(&str) -> Vec<String>) -> Result<Value, Cause> {
        let entries = match embedded(cell, '[') {
            Some(Value::Array(items)) => items.iter().map(|item| self.text(item, tidy)).collect::<Result<_, _>>()?,
            _ => split(&self.text(cell, tidy)?),
        };
        Ok(entries.into_iter().filter(|entry: &String| !entry.is_empty()).collect())
    }
}

pub fn price(cell: &Value) -> Result<Price, Cause> {
    if let Some(amount) = cell.as_f64() {
        return Ok(Price { amount: Some(Number::Clear(amount, None)), ..Price::default() });
    }
    let Some(amount) = cell.get("amount").or(cell.get("value")) else { return Price::parse(&folded(&cell_text(cell))) };
    let sign = ["currency", "currency_code", "currencyCode"].iter().find_map(|key| cell.get(key)?.as_str());
    let codes = sign.map(|sign| currency::codes_for(sign).ok_or("has an unknown currency")).transpose()?;
    price(amount).map(|price| Price { currency: codes.or(price.currency), ..price })
}

/// A count or a distance, with or without its unit.
pub fn measure(cell: &Value, kind: Kind) -> Result<Number, Cause> {
    match cell.as_f64() {
        Some(number) => Ok(Number::Clear(number, None)),
        None if kind == Kind::Decimal => number::with_unit(&folded(&cell_text(cell)), &[]),
        None => number::with_unit(
            &folded(&cell_text(cell)),
            if kind == Kind::Count { &words::COUNT_UNITS } else { &words::KILOMETRES },
        ),
    }
}

pub fn json_number(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 { (number as i64).into() } else { number.into() }
}

/// A JSON value that starts with `opening`, be it the cell itself or written in its text.
fn embedded(cell: &Value, opening: char) -> Option<Value> {
    match (cell, opening) {
        (Value::Object(_), '{') | (Value::Array(_), '[') => Some(cell.clone()),
        (Value::String(text), _) if text.trim_start().starts_with(opening) => serde_json::from_str(text).ok(),
        _ => None,
    }
}

fn split_labels(text: &str) -> Vec<String> {
    // A list that Python printed: ['a', 'b'].
    let printed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let quotes: &[char] = if printed.is_some() { &['\'', '"'] } else { &[] };
    // WooCommerce escapes a comma that is part of a label.
    let labels = printed.unwrap_or(text).replace("\\,", "\0");
    labels.split(LIST_SEPARATORS).map(|label| label.trim().trim_matches(quotes).replace('\0', ",")).collect()
}

/// Addresses hold commas too, so only a separator before the next address counts.
fn split_urls(text: &str) -> Vec<String> {
    let is_between = |mark: char| LIST_SEPARATORS.contains(&mark) || " []'\"".contains(mark);
    let is_address = |rest: &str| rest.starts_with("http") || rest.starts_with(nearby_domain::photo::PATH_PREFIX);
    let starts = text.match_indices(['h', '/']).map(|(at, _)| at);
    let starts = starts.filter(|&at| is_address(&text[at..]) && text[..at].ends_with(is_between));
    let bounds: Vec<usize> = [0].into_iter().chain(starts).chain([text.len()]).collect();
    let parts = bounds.windows(2).flat_map(|ends| text[ends[0]..ends[1]].split(", ").flat_map(|part| part.split("; ")));
    let with_scheme = |part: &str| if part.starts_with("//") { format!("https:{part}") } else { part.to_owned() };
    parts.map(|part| with_scheme(part.trim_matches(is_between))).collect()
}
