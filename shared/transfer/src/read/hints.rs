//! What the user has said about a file.

use encoding_rs::Encoding;

use crate::limits::FileLimits;

/// What the caller knows about a file before it is read.
pub struct Hints<'a> {
    pub encoding: Option<&'static Encoding>,
    pub delimiter: Option<u8>,
    pub sheet: Option<&'a str>,
    /// Columns that the user has named. In JSON, `seller.name` reaches into an object.
    pub mapped: Vec<&'a str>,
    pub is_known_name: fn(&str) -> bool,
    pub limits: FileLimits,
}

impl Hints<'_> {
    pub(super) fn knows(&self, name: &str) -> bool {
        name.len() < 200 && ((self.is_known_name)(name) || self.mapped.iter().any(|mapped| same_name(mapped, name)))
    }
}

/// Whether two column names differ only in letter case and spacing.
pub fn same_name(one: &str, other: &str) -> bool {
    one.to_lowercase().split_whitespace().eq(other.to_lowercase().split_whitespace())
}
