//! What is known about a shop system's columns before any row is read.

use super::platform::{Column, Platform};
use crate::values::header;

type Names = &'static [&'static str];

pub struct Layout {
    /// Completes "It is ...".
    pub description: &'static str,
    pub fits: fn(&Headers) -> bool,
    /// Each field's columns. A row's value comes from the first of them that is filled.
    pub fields: &'static [(&'static str, Names)],
    /// The headers that a shop in another language has for an English one.
    pub translations: fn(&str) -> Vec<&'static str>,
    /// Starts the headers that name a specification.
    pub specification_prefix: Option<&'static str>,
    /// Columns of ids that several products may share.
    pub shared_ids: Names,
    /// Columns that do not mean what their names suggest.
    pub passed_over: Names,
    /// Whether the other columns are read by their usual names. If not, the system has too many of its own for that.
    pub is_open: bool,
    /// The currency of prices that name none.
    pub currency: fn(&Headers) -> Option<&'static str>,
    pub platform: fn(&Headers) -> Box<dyn Platform>,
}

impl Layout {
    /// To fill in what a layout does not say.
    pub(super) const PLAIN: Self = Self {
        description: "",
        fits: |_| false,
        fields: &[],
        translations: |_| Vec::new(),
        specification_prefix: None,
        shared_ids: &[],
        passed_over: &[],
        is_open: true,
        currency: |_| None,
        platform: |_| Box::new(Plain),
    };
}

struct Plain;

impl Platform for Plain {}

/// A file's headers, to be found in any letter case and with any punctuation.
pub struct Headers<'a> {
    pub names: &'a [String],
    keys: Vec<String>,
}

impl<'a> Headers<'a> {
    pub fn new(names: &'a [String]) -> Self {
        Self { names, keys: names.iter().map(|name| Self::key(name)).collect() }
    }

    /// Google's text feeds may keep the prefix that its XML has.
    pub fn key(name: &str) -> String {
        header::key(name.strip_prefix("g:").unwrap_or(name))
    }

    pub fn find(&self, wanted: &[&str]) -> Column {
        wanted.iter().map(|name| Self::key(name)).find_map(|wanted| self.keys.iter().position(|key| *key == wanted))
    }

    pub fn has(&self, wanted: &[&str]) -> bool {
        self.find(wanted).is_some()
    }

    /// The columns of each option's name and values. `#` in the headers stands for 1, 2 and so on.
    pub fn numbered_pairs(&self, names: &[&str], values: &[&str]) -> Vec<(usize, usize)> {
        let numbered = |patterns: &[&str], number: usize| {
            patterns.iter().find_map(|pattern| self.find(&[&pattern.replace('#', &number.to_string())]))
        };
        (1..).map_while(|number| numbered(names, number).zip(numbered(values, number))).collect()
    }
}
