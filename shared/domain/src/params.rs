//! Reads query parameters. An empty one counts as absent, and an unknown one is refused.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::fields::{Read, chosen, one_of};
use crate::problem::excerpt;
use crate::{Code, Problem, limits};

#[derive(Clone, Debug, Default)]
pub struct Params {
    pairs: Vec<(String, String)>,
    asked: Vec<&'static str>,
}

impl Params {
    pub fn parse(query: &str) -> Result<Self, Problem> {
        if query.len() > limits::QUERY_STRING_BYTES {
            let message = format!("The query string may have at most {} bytes.", limits::QUERY_STRING_BYTES);
            return Err(Problem::new(Code::TooLarge, message));
        }
        Ok(form_urlencoded::parse(query.as_bytes()).into_owned().collect())
    }

    pub fn push(&mut self, name: &str, value: impl Display) {
        self.pairs.push((name.to_owned(), value.to_string()));
    }

    pub fn all(&mut self, name: &'static str) -> Vec<String> {
        self.asked.push(name);
        let values = self.pairs.extract_if(.., |pair| pair.0 == name).map(|pair| pair.1);
        values.filter(|value| !value.trim().is_empty()).collect()
    }

    /// The names and values of all parameters whose names start so.
    pub fn starting_with(&mut self, prefix: &str) -> Vec<(String, String)> {
        let pairs = self.pairs.extract_if(.., |pair| pair.0.starts_with(prefix));
        pairs.filter(|pair| !pair.1.trim().is_empty()).collect()
    }

    /// Values that are separated by commas, repeated, or both.
    pub fn separated(&mut self, name: &'static str) -> Vec<String> {
        let values = self.all(name);
        let parts = values.iter().flat_map(|value| value.split(',')).map(str::trim);
        parts.filter(|part| !part.is_empty()).map(str::to_owned).collect()
    }

    pub fn text(&mut self, name: &'static str) -> Read<String> {
        let mut values = self.all(name);
        if values.len() > 1 { Err(Problem::invalid(name, "may be given only once")) } else { Ok(values.pop()) }
    }

    pub fn read<T>(
        &mut self,
        name: &'static str,
        wanted: impl Fn() -> String,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Read<T> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        parse(text.trim()).map(Some).ok_or_else(|| wrong(name, &wanted(), &text))
    }

    pub fn number<T: FromStr + PartialOrd + Display>(
        &mut self,
        name: &'static str,
        range: RangeInclusive<T>,
    ) -> Read<T> {
        let kind = if "0.5".parse::<T>().is_ok() { "number" } else { "whole number" };
        let wanted = || format!("a {kind} from {} to {}", range.start(), range.end());
        self.read(name, wanted, |text| text.parse().ok().filter(|number| range.contains(number)))
    }

    pub fn choice<T: Copy>(&mut self, name: &'static str, choices: &[(&str, T)]) -> Read<T> {
        self.read(name, || one_of(choices), |text| chosen(choices, text))
    }

    /// Refuses whatever was not asked for.
    pub fn finish(&self) -> Result<(), Problem> {
        self.pairs.first().map_or(Ok(()), |pair| Err(Problem::unknown(Code::UnknownParameter, &pair.0, &self.asked)))
    }
}

impl FromIterator<(String, String)> for Params {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(pairs: I) -> Self {
        Self { pairs: pairs.into_iter().collect(), asked: Vec::new() }
    }
}

pub(crate) fn wrong(name: &str, wanted: &str, found: &str) -> Problem {
    Problem::invalid(name, format!("must be {wanted}, not \"{}\"", excerpt(found)))
}
