//! A table of categories by their ids, as a YML feed or a workbook's second sheet has it.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use nearby_domain::limits::LABEL_CHARS;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::row::{Row, cell_text};
use crate::limits::{CATEGORIES, NESTING};
use crate::values::header::mentions;

/// The columns that a lookup adds to a row.
pub const LOOKED_UP: [&str; 2] = ["category", "subcategory"];

#[derive(Default)]
pub struct Categories(HashMap<String, Category>);

struct Category {
    name: String,
    parent: Option<String>,
}

impl Categories {
    pub fn add(&mut self, id: &str, parent: Option<&str>, name: &str) -> Result<()> {
        ensure!(self.0.len() < CATEGORIES, "the file is over the limit of {CATEGORIES} categories");
        let parent = parent.map(key);
        self.0.insert(key(id), Category { name: shortened(name), parent });
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The values of [`LOOKED_UP`]: the topmost category, and this one if it is another.
    pub fn look_up(&self, id: &str) -> [Value; 2] {
        let parent = |category: &&Category| self.0.get(category.parent.as_ref()?);
        let names = std::iter::successors(self.0.get(&key(id)), parent).map(|category| category.name.as_str());
        // Parents may run in a circle.
        let mut names = names.take(NESTING);
        match (names.next(), names.last()) {
            (Some(own), Some(top)) if top != own => [top.into(), own.into()],
            (own, _) => [own.into(), Value::Null],
        }
    }
}

fn key(id: &str) -> String {
    shortened(&id.nfkc().collect::<String>())
}

fn shortened(text: &str) -> String {
    text.trim().chars().take(LABEL_CHARS).collect()
}

/// The columns of a sheet that lists categories.
pub struct CategorySheet {
    id: usize,
    name: usize,
    parent: Option<usize>,
}

impl CategorySheet {
    pub fn of(sheet: &str, headers: &[String]) -> Option<Self> {
        let is_parent = |header: &String| mentions(header, |it| it.parent);
        let has_prices = headers.iter().any(|header| mentions(header, |it| it.price));
        if has_prices || !mentions(sheet, |it| it.category) {
            return None;
        }
        Some(Self {
            id: headers.iter().position(|header| mentions(header, |it| it.id) && !is_parent(header))?,
            name: headers.iter().position(|header| mentions(header, |it| it.name) && !is_parent(header))?,
            parent: headers.iter().position(is_parent),
        })
    }

    pub fn add_row(&self, row: &Row, categories: &mut Categories) -> Result<()> {
        let text = |column| row.filled(column).map(cell_text);
        let (Some(id), Some(name)) = (text(self.id), text(self.name)) else { return Ok(()) };
        categories.add(&id, self.parent.and_then(text).as_deref(), &name)
    }
}

/// The column with the ids of categories, in a sheet that has none with their names.
pub fn id_column(headers: &[String]) -> Option<usize> {
    let is_category = |header: &String| mentions(header, |it| it.category);
    let is_id = |header: &String| mentions(header, |it| it.id);
    if headers.iter().any(|header| is_category(header) && !is_id(header)) {
        return None;
    }
    headers.iter().position(is_category)
}
