//! Reads a JSON object field by field, so that every refusal names the field and what is wanted.
//!
//! Routes do not call this themselves: they declare their body with `crate::input`, whose rules do.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use serde_json::{Map, Value};

use crate::geo::{LATITUDES, LONGITUDES};
use crate::problem::excerpt;
use crate::{Code, Money, Point, Problem, limits};

pub type Read<T> = Result<Option<T>, Problem>;

/// A field that is null, or blank text, counts as absent.
pub struct Fields {
    values: Map<String, Value>,
    /// The names of the enclosing fields, each followed by a dot.
    path: String,
    asked: Vec<&'static str>,
}

impl Fields {
    pub fn of(body: Value) -> Result<Self, Problem> {
        Ok(Self { values: object(body)?, path: String::new(), asked: Vec::with_capacity(48) })
    }

    fn path_to(&self, name: &str) -> String {
        format!("{}{name}", self.path)
    }

    pub fn invalid(&self, name: &str, rule: impl std::fmt::Display) -> Problem {
        Problem::invalid(&self.path_to(name), rule)
    }

    fn wrong(&self, name: &str, wanted: &str, found: &Value) -> Problem {
        self.invalid(name, format!("must be {wanted}, not {}", excerpt(&found.to_string())))
    }

    pub fn raw(&mut self, name: &'static str) -> Option<Value> {
        self.asked.push(name);
        self.values.swap_remove(name).filter(|value| !value.is_null())
    }

    fn read<T>(
        &mut self,
        name: &'static str,
        wanted: impl Fn() -> String,
        parse: impl Fn(&Value) -> Option<T>,
    ) -> Read<T> {
        let Some(value) = self.raw(name) else { return Ok(None) };
        parse(&value).map(Some).ok_or_else(|| self.wrong(name, &wanted(), &value))
    }

    /// Call it after [`Self::finish`], so that a misspelt field is reported as that and not as missing.
    pub fn required<T>(&self, name: &str, value: Option<T>) -> Result<T, Problem> {
        value.ok_or_else(|| self.missing(name))
    }

    pub(crate) fn missing(&self, name: &str) -> Problem {
        let field = self.path_to(name);
        Problem::new(Code::MissingField, format!("`{field}` is required.")).at(&field)
    }

    pub(crate) fn ignore(&mut self, names: &[&str]) {
        self.values.retain(|name, _| !names.contains(&name.as_str()));
    }

    /// Tells an absent list from an empty one, which `read` does not.
    pub(crate) fn if_given<T>(&mut self, name: &str, read: impl FnOnce(&mut Self) -> Result<T, Problem>) -> Read<T> {
        let is_given = self.values.get(name).is_some_and(|value| !value.is_null());
        Ok(is_given.then_some(read(self)?))
    }

    /// Refuses whatever was not asked for.
    pub fn finish(&self) -> Result<(), Problem> {
        let Some(name) = self.values.keys().next() else { return Ok(()) };
        Err(Problem::unknown(Code::UnknownField, name, &self.asked).at(&self.path_to(&excerpt(name))))
    }

    pub fn text(&mut self, name: &'static str, most_chars: usize) -> Read<String> {
        self.raw(name).map_or(Ok(None), |value| self.checked_text(name, value, most_chars))
    }

    /// Text that spreadsheets and programs often hold as a number.
    pub fn code(&mut self, name: &'static str, most_chars: usize) -> Read<String> {
        match self.raw(name) {
            Some(Value::Number(number)) => Ok(Some(number.to_string())),
            value => value.map_or(Ok(None), |value| self.checked_text(name, value, most_chars)),
        }
    }

    fn checked_text(&self, name: &str, value: Value, most_chars: usize) -> Read<String> {
        let Value::String(text) = value else { return Err(self.wrong(name, "text", &value)) };
        if text.len() > most_chars && text.chars().count() > most_chars {
            let found = text.chars().count();
            return Err(self.invalid(name, format!("must have at most {most_chars} characters, not {found}")));
        }
        Ok((!text.trim().is_empty()).then_some(text))
    }

    pub fn list(&mut self, name: &'static str, most: usize) -> Result<Vec<Value>, Problem> {
        match self.raw(name) {
            None => Ok(Vec::new()),
            Some(Value::Array(items)) if items.len() <= most => Ok(items),
            Some(Value::Array(items)) => {
                Err(self.invalid(name, format!("must have at most {most} entries, not {}", items.len())))
            }
            Some(other) => Err(self.wrong(name, "a list", &other)),
        }
    }

    pub fn texts(&mut self, name: &'static str, most: usize, most_chars: usize) -> Result<Vec<String>, Problem> {
        let items = self.list(name, most)?;
        items.into_iter().filter_map(|item| self.checked_text(name, item, most_chars).transpose()).collect()
    }

    pub fn urls(&mut self, name: &'static str) -> Result<Vec<String>, Problem> {
        let urls = self.texts(name, limits::URLS, limits::URL_CHARS)?;
        match urls.iter().find(|url| !is_web_address(url) && crate::photo_path::at_path(url).is_none()) {
            Some(url) => Err(self.wrong(name, "a list of http or https URLs", &url.as_str().into())),
            None => Ok(urls),
        }
    }

    pub fn flag(&mut self, name: &'static str) -> Read<bool> {
        self.read(name, || "true or false".to_owned(), Value::as_bool)
    }

    pub fn number(&mut self, name: &'static str, range: RangeInclusive<f64>) -> Read<f64> {
        let wanted = || format!("a number from {} to {}", range.start(), range.end());
        self.read(name, wanted, |value| value.as_f64().filter(|number| range.contains(number)))
    }

    pub fn whole_number(&mut self, name: &'static str, range: RangeInclusive<u32>) -> Read<u32> {
        let wanted = || format!("a whole number from {} to {}", range.start(), range.end());
        let whole = |number: f64| Some(number as u32).filter(|whole| f64::from(*whole) == number);
        self.read(name, wanted, |value| value.as_f64().and_then(whole).filter(|number| range.contains(number)))
    }

    pub fn money(&mut self, name: &'static str) -> Read<Money> {
        let wanted = || crate::money::AMOUNT.to_owned();
        self.read(name, wanted, |value| match value {
            Value::String(text) => text.parse().ok(),
            other => Money::try_from(other.as_f64()?).ok(),
        })
    }

    pub fn time(&mut self, name: &'static str) -> Read<Timestamp> {
        let wanted = || "an RFC 3339 time such as 2027-03-01T12:00:00Z".to_owned();
        self.read(name, wanted, |value| value.as_str()?.parse().ok().filter(|time| *time >= Timestamp::UNIX_EPOCH))
    }

    pub fn choice<T: Copy>(&mut self, name: &'static str, choices: &[(&str, T)]) -> Read<T> {
        self.read(name, || one_of(choices), |value| chosen(choices, value.as_str()?))
    }

    pub fn point(&mut self, name: &'static str) -> Read<Point> {
        let Some(mut point) = self.object(name)? else { return Ok(None) };
        let lat = point.number("lat", LATITUDES)?;
        let lng = point.number("lng", LONGITUDES)?;
        point.finish()?;
        Ok(Some(Point { lat: point.required("lat", lat)?, lng: point.required("lng", lng)? }))
    }

    pub fn object(&mut self, name: &'static str) -> Read<Self> {
        self.raw(name).map(|value| self.nested(name, value)).transpose()
    }

    pub fn objects(&mut self, name: &'static str, most: usize) -> Result<Vec<Self>, Problem> {
        self.list(name, most)?.into_iter().map(|item| self.nested(name, item)).collect()
    }

    pub(crate) fn nested(&self, name: &str, value: Value) -> Result<Self, Problem> {
        let Value::Object(values) = value else { return Err(self.wrong(name, "an object", &value)) };
        Ok(Self { values, path: format!("{}{name}.", self.path), asked: Vec::new() })
    }
}

pub fn object(body: Value) -> Result<Map<String, Value>, Problem> {
    match body {
        Value::Object(values) => Ok(values),
        other => {
            let found = excerpt(&other.to_string());
            Err(Problem::new(Code::MalformedJson, format!("A JSON object is wanted, not {found}.")))
        }
    }
}

pub(crate) fn chosen<T: Copy>(choices: &[(&str, T)], name: &str) -> Option<T> {
    choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(name)).map(|choice| choice.1)
}

pub(crate) fn one_of<T>(choices: &[(&str, T)]) -> String {
    format!("one of {}", choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", "))
}

fn is_web_address(text: &str) -> bool {
    // The URL parser accepts leading blanks and control characters, and the text is stored as it was sent.
    let scheme = text.split_once("://").map_or("", |parts| parts.0);
    (scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https"))
        && !text.contains(char::is_control)
        && url::Url::parse(text).is_ok()
}
