//! A listing on its way from a file's rows to the server.

use nearby_domain::limits;
use serde_json::{Map, Value};

use crate::fields::Field;
use crate::read::Row;

pub type Listing = Map<String, Value>;

/// Why a row is not imported.
#[derive(Debug)]
pub struct Fault {
    pub line: u64,
    pub column: Option<String>,
    pub cause: String,
}

/// One listing and the rows that it was made of.
pub struct Item {
    pub rows: Vec<Row>,
    /// The listing as JSON.
    pub outcome: Result<String, Fault>,
    /// A generated id that depends on other rows. A rejects file keeps it, since the row alone would get another.
    pub pinned_id: Option<String>,
    /// Known for a bad row too, though it may then be wrong.
    pub external_id: String,
    /// Whether a cell gave that id, rather than the row's title and other fields.
    pub has_own_id: bool,
}

/// Sets a field, or adds to it if it is a list or an object.
pub fn store(listing: &mut Listing, field: &Field, value: Value) {
    match (listing.get_mut(field.name), value) {
        (_, Value::Null) => {}
        (Some(Value::Array(entries)), Value::Array(more)) => {
            for entry in more {
                // Past the limit the list is cut anyway, and looking for repeats would only take time.
                if entries.len() <= limits::LABELS && !entries.contains(&entry) {
                    entries.push(entry);
                }
            }
        }
        (Some(Value::Object(members)), Value::Object(more)) if field.collects() => members.extend(more),
        (_, value) => drop(listing.insert(field.name.to_owned(), value)),
    }
}
