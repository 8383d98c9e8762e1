//! What a shop system's file says beyond one value in each cell.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::Value;

use crate::fields::Field;
use crate::import::item::{Fault, Listing};
use crate::import::notes::Notes;
use crate::read::{Row, cell_text};
use crate::values::date::Moment;
use crate::values::state::{AVAILABLE, OUT_OF_STOCK};
use crate::values::text::{folded, tidy};

/// `None` if the file lacks it.
pub type Column = Option<usize>;

/// Which product a row belongs to.
pub enum Membership {
    Alone,
    /// All rows with this name are one product.
    Named(String),
    /// The row stands alone, unless other rows have this name for their product.
    Namesake(String),
    /// The rows that follow may be its variants.
    Leads,
    /// A variant of the product above.
    Follows,
}

pub trait Platform {
    /// The columns that are used here, though they fill no field of their own.
    fn columns(&self) -> Vec<Column> {
        Vec::new()
    }

    /// Whether any product may have several rows.
    fn has_variants(&self) -> bool {
        false
    }

    fn membership(&self, _row: &Row) -> Membership {
        Membership::Alone
    }

    /// Another name by which variants may refer to this product.
    fn alias(&self, _row: &Row) -> Option<String> {
        None
    }

    /// Whether the row is nothing without that of its product.
    fn is_variant(&self, _row: &Row) -> bool {
        false
    }

    /// False for a cell that does not count, such as a sale price outside its dates.
    fn is_in_force(&self, _row: &Row, _column: usize) -> bool {
        true
    }

    /// The cell in ordinary spelling, where the shop has one of its own. Null leaves it out.
    fn prepare(&self, _cell: &Value, _column: usize, _field: &Field) -> Option<Value> {
        None
    }

    /// Corrects what was read from each of a product's rows, before they become one listing.
    fn adjust(&self, _listings: &mut [Listing], _rows: &[Row], _notes: &mut Notes) -> Result<(), Fault> {
        Ok(())
    }

    /// Names and values such as ("Size", "Small"), with any repeats.
    fn options(&self, _rows: &[Row]) -> Vec<(String, String)> {
        Vec::new()
    }
}

pub fn text(row: &Row, column: Column) -> Option<String> {
    Some(tidy(&cell_text(row.filled(column?)?)))
}

/// The name and value in each pair of columns.
pub fn options_in<'a>(row: &'a Row, pairs: &'a [(usize, usize)]) -> impl Iterator<Item = (String, String)> + 'a {
    pairs.iter().filter_map(|&(name, value)| text(row, Some(name)).zip(text(row, Some(value))))
}

pub fn pair_columns(pairs: &[(usize, usize)]) -> impl Iterator<Item = Column> {
    pairs.iter().flat_map(|&(name, value)| [Some(name), Some(value)])
}

/// Whether now is between two times. One that is missing or cannot be read sets no bound.
pub fn is_now(start: Option<&str>, end: Option<&str>) -> bool {
    let time = |text: &str| Moment::parse(&folded(text)).ok()?.value(None, &TimeZone::UTC).ok();
    // A day alone is read as its end, but a period starts with its beginning.
    let start = start.and_then(|day| if day.contains(':') { time(day) } else { time(&format!("{day} 00:00")) });
    let now = Timestamp::now();
    start.is_none_or(|start| start <= now) && end.and_then(time).is_none_or(|end| now <= end)
}

/// For a shop that tells what is in stock only by counting it.
pub fn availability_from_stock(listing: &mut Listing) {
    if let Some(stock) = listing.get("quantity_available").and_then(Value::as_f64) {
        listing.entry("availability_status").or_insert(if stock > 0.0 { AVAILABLE } else { OUT_OF_STOCK }.into());
    }
}

/// For a shop whose product row only sums up the variants below it.
pub fn prefer_variants(listings: &mut [Listing]) {
    let [product, variants @ ..] = listings else { return };
    for field in ["price", "quantity_available", "availability_status"] {
        if variants.iter().any(|variant| variant.contains_key(field)) {
            product.shift_remove(field);
        }
    }
}

/// A category's number says nothing to a buyer.
pub fn without_category_number(cell: &Value) -> Option<Value> {
    cell_text(cell).trim().parse::<u64>().is_ok().then_some(Value::Null)
}
