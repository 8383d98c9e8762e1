//! Finds the row of column names among titles, notes and data.

use std::cmp::Reverse;

use super::hints::Hints;
use super::row::{Row, cell_text, is_blank};

pub struct Header {
    pub line: u64,
    pub names: Vec<String>,
    /// How many of the names mean something to an import.
    pub known: usize,
}

impl Header {
    /// The row with the most known names; among equals the fullest, then the first.
    pub fn find(top: &[Row], hints: &Hints) -> Option<Self> {
        let known =
            |row: &Row| row.cells.iter().filter_map(|cell| cell.as_str()).filter(|name| hints.knows(name)).count();
        let filled = |row: &Row| row.cells.iter().filter(|cell| !is_blank(cell)).count();
        let row = top.iter().max_by_key(|row| (known(row), filled(row), Reverse(row.line)))?;
        let names = row.cells.iter().enumerate().map(|(index, cell)| {
            let name = cell_text(cell).split_whitespace().collect::<Vec<_>>().join(" ");
            if name.is_empty() { unnamed(index) } else { name }
        });
        Some(Self { line: row.line, names: names.collect(), known: known(row) })
    }

    /// Whether a row holds data. Joined files and printed lists repeat their header further down.
    pub fn is_above(&self, row: &Row) -> bool {
        let mut named = row.cells.iter().zip(&self.names).filter(|(cell, _)| !is_blank(cell)).peekable();
        let is_repeat = named.peek().is_some()
            && row.cells.len() == self.names.len()
            && named.all(|(cell, name)| cell_text(cell).trim_matches(['\u{feff}', ' ']) == name);
        // eBay's templates have such lines below the header too.
        let is_info = row.cells.first().and_then(|cell| cell.as_str()).is_some_and(|text| text.starts_with("#INFO"));
        row.line > self.line && !is_repeat && !is_info
    }
}

pub fn unnamed(index: usize) -> String {
    format!("column {}", index + 1)
}
