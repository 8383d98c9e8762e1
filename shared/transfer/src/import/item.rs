//! A listing on its way from a file's rows to the server.

use nearby_domain::limits;
use serde_json::{Map, Value};

use crate::fields::{Field, Kind};
use crate::read::Row;
use crate::values::state::{ACTIVE, SOLD};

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
        // Of several columns, one that hides the listing wins.
        (Some(status), other) if field.kind == Kind::Status && *status != ACTIVE && other != SOLD => {}
        (_, value) => drop(listing.insert(field.name.to_owned(), value)),
    }
}

/// Like [`store`], by the field's name.
pub fn add_to(listing: &mut Listing, field: &str, value: Value) {
    if let Some(field) = Field::named(field) {
        store(listing, field, value);
    }
}

/// `Clothing > Men > Shirts` is the category Clothing and the subcategory Shirts.
pub fn split_category(listing: &mut Listing) {
    let Some(path) = listing.get("category").and_then(Value::as_str) else { return };
    let mut names = path.split(['>', '»']).map(str::trim).filter(|name| !name.is_empty()).map(Value::from);
    // A closing quotation mark is no arrow.
    let (Some(first), Some(last), false) = (names.next(), names.next_back(), path.contains('«')) else { return };
    listing["category"] = first;
    listing.entry("subcategory").or_insert(last);
}
