//! A row of cells.

use std::borrow::Cow;

use serde_json::Value;

pub struct Row {
    pub line: u64,
    /// By column. A row may be shorter than the header.
    pub cells: Vec<Value>,
    /// The record's own text, if it came from JSON.
    pub json: Option<String>,
    /// Why the cells cannot be trusted, if so.
    pub fault: Option<String>,
}

impl Row {
    pub(super) fn new(line: u64, cells: Vec<Value>) -> Self {
        Self { line, cells, json: None, fault: None }
    }

    pub fn put(&mut self, column: usize, value: Value) {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, Value::Null);
        }
        self.cells[column] = value;
    }

    pub(super) fn is_blank(&self) -> bool {
        self.cells.iter().all(is_blank)
    }

    /// The cell of a column, unless it is blank.
    pub fn filled(&self, column: usize) -> Option<&Value> {
        self.cells.get(column).filter(|cell| !is_blank(cell))
    }

    /// Roughly the memory that the row takes.
    pub fn weight(&self) -> usize {
        let cells = self.cells.iter().map(|cell| size_of::<Value>() + cell.as_str().map_or(0, str::len));
        cells.sum::<usize>() + self.json.as_ref().map_or(0, |json| 2 * json.len())
    }
}

pub(super) fn is_blank(cell: &Value) -> bool {
    match cell {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        _ => false,
    }
}

pub fn cell_text(cell: &Value) -> Cow<'_, str> {
    match cell {
        Value::Null => "".into(),
        Value::String(text) => text.into(),
        Value::Object(money) if money.len() == 2 && money.contains_key("amount") && money.contains_key("currency") => {
            format!("{} {}", cell_text(&money["amount"]), cell_text(&money["currency"])).into()
        }
        other => other.to_string().into(),
    }
}
