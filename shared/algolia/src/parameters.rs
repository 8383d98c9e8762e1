//! A query's parameters. They come as JSON, or in a `params` string in which every value is text.

use std::ops::RangeInclusive;

use nearby_domain::Problem;
use nearby_domain::fields::Read;
use nearby_domain::problem::excerpt;
use serde_json::{Map, Value};

use crate::{limits, unsupported};

pub(crate) struct Parameters {
    values: Map<String, Value>,
    asked: Vec<&'static str>,
}

/// The pairs of a URL-encoded string.
pub(crate) fn decode_pairs(encoded: &[u8]) -> Map<String, Value> {
    form_urlencoded::parse(encoded).map(|(name, value)| (name.into_owned(), value.into())).collect()
}

/// A value as a `params` string holds it.
pub(crate) fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub(crate) fn wrong(name: &str, wanted: &str, found: &Value) -> Problem {
    Problem::invalid(name, format!("must be {wanted}, not {}", excerpt(&found.to_string())))
}

impl Parameters {
    /// A parameter beside `params` wins over the one inside.
    pub fn new(mut fields: Map<String, Value>) -> Result<Self, Problem> {
        let mut values = match fields.remove("params") {
            None | Some(Value::Null) => Map::new(),
            Some(Value::String(encoded)) => decode_pairs(encoded.as_bytes()),
            Some(Value::Object(values)) => values,
            Some(other) => return Err(wrong("params", "a URL-encoded string", &other)),
        };
        values.extend(fields);
        values.retain(|_, value| !value.is_null());
        Ok(Self { values, asked: Vec::new() })
    }

    /// The parameters that have not been taken yet, as a `params` string.
    pub fn encoded(&self) -> String {
        let pairs = self.values.iter().map(|(name, value)| (name, as_text(value)));
        form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
    }

    fn take(&mut self, name: &'static str) -> Option<Value> {
        self.asked.push(name);
        self.values.shift_remove(name)
    }

    pub fn text(&mut self, name: &'static str, most_chars: usize) -> Read<String> {
        match self.take(name) {
            None => Ok(None),
            Some(Value::String(text)) if text.chars().count() <= most_chars => Ok(Some(text)),
            Some(other) => Err(wrong(name, &format!("text of at most {most_chars} characters"), &other)),
        }
    }

    /// A single value, read from its text. An empty one counts as absent.
    pub fn parsed<T>(&mut self, name: &'static str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Read<T> {
        let Some(value) = self.take(name).filter(|value| value != "") else { return Ok(None) };
        parse(as_text(&value).trim()).map(Some).ok_or_else(|| wrong(name, wanted, &value))
    }

    pub fn whole_number(&mut self, name: &'static str, range: RangeInclusive<usize>) -> Read<usize> {
        let wanted = format!("a whole number from {} to {}", range.start(), range.end());
        self.parsed(name, &wanted, |text| text.parse().ok().filter(|number| range.contains(number)))
    }

    pub fn flag(&mut self, name: &'static str) -> Read<bool> {
        self.parsed(name, "true or false", |text| match text {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        })
    }

    pub fn choice<T: Copy>(&mut self, name: &'static str, choices: &[(&str, T)]) -> Read<T> {
        let wanted = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(" or ");
        self.parsed(name, &wanted, |text| choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1))
    }

    /// A value that may be an array, which a `params` string holds as JSON.
    pub fn structured(&mut self, name: &'static str) -> Read<Value> {
        match self.take(name) {
            Some(Value::String(text)) if text.trim_start().starts_with('[') => {
                serde_json::from_str(&text).map(Some).map_err(|_| wrong(name, "an array in JSON", &text.into()))
            }
            value => Ok(value),
        }
    }

    /// Attributes' names, in an array or separated by commas.
    pub fn names(&mut self, name: &'static str) -> Read<Vec<String>> {
        let Some(value) = self.structured(name)? else { return Ok(None) };
        let listed: Option<Vec<&str>> = match &value {
            Value::String(text) => Some(text.split(',').collect()),
            Value::Array(items) => items.iter().map(Value::as_str).collect(),
            _ => None,
        };
        let mut names = listed.ok_or_else(|| wrong(name, "a list of attributes", &value))?;
        names.iter_mut().for_each(|name| *name = name.trim());
        names.retain(|name| !name.is_empty());
        names.sort_unstable();
        names.dedup();
        if names.len() > limits::LISTED_ATTRIBUTES {
            return Err(Problem::invalid(name, format!("may list at most {} attributes", limits::LISTED_ATTRIBUTES)));
        }
        Ok(Some(names.into_iter().map(str::to_owned).collect()))
    }

    /// Refuses whatever was not taken, unless it makes no difference.
    pub fn finish(self) -> Result<(), Problem> {
        self.values.iter().try_for_each(|(name, value)| unsupported::check(name, &as_text(value), &self.asked))
    }
}
