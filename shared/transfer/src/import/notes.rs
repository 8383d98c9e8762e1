//! What an import tells the user about rows that went in.

use std::collections::BTreeMap;

/// What the import changed or left out, each with how often it did and on which line first.
#[derive(Default)]
pub struct Notes(pub BTreeMap<String, (u64, u64)>);

impl Notes {
    pub fn add(&mut self, line: u64, note: String) {
        self.0.entry(note).or_insert((0, line)).0 += 1;
    }
}
