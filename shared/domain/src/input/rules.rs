//! The rules that fields and query parameters are declared with.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::body::{Input, Rule};
use super::column::ColumnKind;
use super::query::QueryRule;
use crate::fields::{Fields, Read};
use crate::geo::{LATITUDES, LONGITUDES};
use crate::money::{AMOUNT, MOST_AMOUNT};
use crate::params::Params;
use crate::{Money, Point, Problem, limits};

/// Text of at most this many characters. Blank text counts as absent.
pub struct Text(pub usize);

impl<T: From<String>> Rule<T> for Text {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<T> {
        Ok(fields.text(name, self.0)?.map(T::from))
    }

    fn schema(&self) -> Value {
        text_schema(self.0)
    }
}

impl<T: From<String>> QueryRule<T> for Text {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<T> {
        let text = params.text(name)?;
        if text.as_ref().is_some_and(|text| text.chars().count() > self.0) {
            return Err(Problem::invalid(name, format!("must have at most {} characters", self.0)));
        }
        Ok(text.map(T::from))
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "maxLength": self.0})
    }
}

fn text_schema(most_chars: usize) -> Value {
    json!({"type": "string", "minLength": 1, "maxLength": most_chars, "pattern": "\\S"})
}

/// Like [`Text`], for codes that spreadsheets and programs often hold as a number.
pub struct TextOrNumber(pub usize);

impl<T: From<String>> Rule<T> for TextOrNumber {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<T> {
        Ok(fields.code(name, self.0)?.map(T::from))
    }

    fn schema(&self) -> Value {
        json!({"anyOf": [text_schema(self.0), {"type": "number"}]})
    }
}

/// A list of texts: the most entries, and the most characters in each. Blank entries are dropped.
pub struct Texts(pub usize, pub usize);

impl Rule<Vec<String>> for Texts {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Vec<String>> {
        fields.if_given(name, |fields| fields.texts(name, self.0, self.1))
    }

    fn schema(&self) -> Value {
        list_schema(self.0, text_schema(self.1))
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Labels
    }
}

fn list_schema(most_entries: usize, entry: Value) -> Value {
    json!({"type": "array", "maxItems": most_entries, "items": entry})
}

/// A list of http or https URLs, and paths of uploaded photos.
pub struct Urls;

impl Rule<Vec<String>> for Urls {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Vec<String>> {
        fields.if_given(name, |fields| fields.urls(name))
    }

    fn schema(&self) -> Value {
        let pattern = format!("^(https?://|{})", crate::photo_path::PATH_PREFIX);
        let url =
            json!({"type": "string", "format": "uri-reference", "pattern": pattern, "maxLength": limits::URL_CHARS});
        list_schema(limits::URLS, url)
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Urls
    }
}

/// A list of at most this many dates.
pub struct Dates(pub usize);

impl<T: FromStr> Rule<Vec<T>> for Dates {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Vec<T>> {
        let texts = Texts(self.0, "2027-01-01".len()).read(fields, name)?;
        parse_each(texts, || fields.invalid(name, "must be a list of dates such as 2027-01-01"))
    }

    fn schema(&self) -> Value {
        list_schema(self.0, json!({"type": "string", "format": "date"}))
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Labels
    }
}

/// A list of UUIDs: the most entries, and what an error calls them.
pub struct Uuids(pub usize, pub &'static str);

impl<T: FromStr> Rule<Vec<T>> for Uuids {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Vec<T>> {
        let texts = Texts(self.0, limits::LABEL_CHARS).read(fields, name)?;
        parse_each(texts, || fields.invalid(name, format!("must be a list of {}", self.1)))
    }

    fn schema(&self) -> Value {
        list_schema(self.0, json!({"type": "string", "format": "uuid"}))
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Labels
    }
}

fn parse_each<T: FromStr>(texts: Option<Vec<String>>, refusal: impl Fn() -> Problem) -> Read<Vec<T>> {
    texts.map(|texts| texts.iter().map(|text| text.parse().map_err(|_| refusal())).collect()).transpose()
}

/// True or false.
pub struct Flag;

impl Rule<bool> for Flag {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<bool> {
        fields.flag(name)
    }

    fn schema(&self) -> Value {
        json!({"type": "boolean"})
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Flag
    }
}

impl QueryRule<bool> for Flag {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<bool> {
        params.choice(name, &[("true", true), ("false", false)])
    }

    fn schema(&self) -> Value {
        json!({"type": "boolean"})
    }
}

/// A number in a range.
pub struct Number(pub RangeInclusive<f64>);

impl Rule<f64> for Number {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<f64> {
        fields.number(name, self.0.clone())
    }

    fn schema(&self) -> Value {
        range_schema("number", &self.0)
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Decimal
    }
}

impl QueryRule<f64> for Number {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<f64> {
        params.number(name, self.0.clone())
    }

    fn schema(&self) -> Value {
        range_schema("number", &self.0)
    }
}

fn range_schema(json_type: &str, range: &RangeInclusive<impl Serialize>) -> Value {
    json!({"type": json_type, "minimum": range.start(), "maximum": range.end()})
}

/// A distance on the globe.
pub struct Kilometres;

impl Rule<f64> for Kilometres {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<f64> {
        fields.number(name, 0.0..=limits::DISTANCE_KM)
    }

    fn schema(&self) -> Value {
        range_schema("number", &(0.0..=limits::DISTANCE_KM))
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Kilometres
    }
}

/// A whole number in a range. In a body, the field is a `u8`, `u16` or `u32`.
pub struct WholeNumber<T>(pub RangeInclusive<T>);

impl<T: Copy + Into<u32> + TryFrom<u32> + Serialize> Rule<T> for WholeNumber<T> {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<T> {
        let range = (*self.0.start()).into()..=(*self.0.end()).into();
        Ok(fields.whole_number(name, range)?.and_then(|number| T::try_from(number).ok()))
    }

    fn schema(&self) -> Value {
        range_schema("integer", &self.0)
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Count
    }
}

impl<T: Copy + FromStr + PartialOrd + Display + Serialize> QueryRule<T> for WholeNumber<T> {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<T> {
        params.number(name, self.0.clone())
    }

    fn schema(&self) -> Value {
        range_schema("integer", &self.0)
    }
}

/// An amount of money, as a number or as numeric text.
pub struct Amount;

impl Rule<Money> for Amount {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Money> {
        fields.money(name)
    }

    fn schema(&self) -> Value {
        json!({"anyOf": [
            {"type": "number", "minimum": 0, "maximum": MOST_AMOUNT, "multipleOf": 0.01},
            {"type": "string", "pattern": "^[0-9]{1,8}(\\.[0-9]{1,2})?$"},
        ]})
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Money
    }
}

impl QueryRule<Money> for Amount {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<Money> {
        params.read(name, || AMOUNT.to_owned(), |text| text.parse().ok())
    }

    fn schema(&self) -> Value {
        range_schema("number", &(0.0..=MOST_AMOUNT))
    }
}

/// An RFC 3339 time from 1970 on.
pub struct Time;

impl Rule<Timestamp> for Time {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Timestamp> {
        fields.time(name)
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "format": "date-time", "pattern": "^(19[7-9]|[2-9])"})
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Time
    }
}

/// An object with `lat` and `lng`.
pub struct Location;

impl Rule<Point> for Location {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Point> {
        fields.point(name)
    }

    fn schema(&self) -> Value {
        json!({
            "type": "object",
            "properties": {"lat": range_schema("number", &LATITUDES), "lng": range_schema("number", &LONGITUDES)},
            "required": ["lat", "lng"],
            "additionalProperties": false,
        })
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Point
    }
}

/// One of some names, in any letter case. `#[derive(Choice)]` gives an enum the `NAMES` to put here.
pub struct OneOf<'a, T>(pub &'a [(&'a str, T)]);

impl<T: Copy> Rule<T> for OneOf<'_, T> {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<T> {
        fields.choice(name, self.0)
    }

    fn schema(&self) -> Value {
        choice_schema(self.0)
    }
}

impl<T: Copy> QueryRule<T> for OneOf<'_, T> {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<T> {
        params.choice(name, self.0)
    }

    fn schema(&self) -> Value {
        choice_schema(self.0)
    }
}

pub(crate) fn choice_schema<T>(choices: &[(&str, T)]) -> Value {
    let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
    json!({"type": "string", "enum": names})
}

/// An object that is an [`Input`] itself.
pub struct Nested;

impl<T: Input> Rule<T> for Nested {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<T> {
        fields.object(name)?.map(|object| T::read_fields(object, None)).transpose()
    }

    fn schema(&self) -> Value {
        T::json_schema(None)
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Json
    }
}

/// A list of at most this many objects, each an [`Input`].
pub struct NestedList(pub usize);

impl<T: Input> Rule<Vec<T>> for NestedList {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Vec<T>> {
        fields.if_given(name, |fields| {
            fields.objects(name, self.0)?.into_iter().map(|object| T::read_fields(object, None)).collect()
        })
    }

    fn schema(&self) -> Value {
        list_schema(self.0, T::json_schema(None))
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Json
    }
}

/// An object with any fields. The text completes the error "`field` must be ...".
pub struct AnyObject(pub &'static str);

impl Rule<Map<String, Value>> for AnyObject {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Map<String, Value>> {
        match fields.raw(name) {
            None => Ok(None),
            Some(Value::Object(object)) => Ok(Some(object)),
            Some(_) => Err(fields.invalid(name, format!("must be {}", self.0))),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "object", "additionalProperties": {}})
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Json
    }
}
