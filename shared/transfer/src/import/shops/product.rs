//! Makes one listing of a product's rows.

use serde_json::{Map, Value};

use super::platform::Platform;
use crate::import::cells::json_number;
use crate::import::item::{Fault, Listing, add_to, split_category};
use crate::import::notes::Notes;
use crate::limits::{OPTION_VALUES, OPTIONS};
use crate::read::{Row, cell_text};
use crate::values::state::{ACTIVE, AVAILABLE};

/// Takes what was read from each row, and leaves the result in the first.
pub fn fold(
    platform: &dyn Platform,
    listings: &mut Vec<Listing>,
    rows: &[Row],
    notes: &mut Notes,
) -> Result<(), Fault> {
    if platform.is_variant(&rows[0]) {
        let cause = "the row is a variant, but the row of its product, with the title, is not in the file".to_owned();
        return Err(Fault { line: rows[0].line, column: None, cause });
    }
    platform.adjust(listings, rows, notes)?;
    let are_equals = rows.iter().all(|row| !platform.is_variant(row));
    drop_hidden_variants(listings, are_equals);
    let specifications = specifications(listings, platform.options(rows));
    let numbers = |field| listings.iter().filter_map(move |listing: &Listing| listing.get(field)?.as_f64());
    let price = numbers("price").reduce(f64::min).map(|price| (price * 100.0).round() / 100.0);
    // Shops show overselling as a negative stock.
    let quantity = numbers("quantity_available").map(|stock| stock.max(0.0)).reduce(|sum, stock| sum + stock);
    let states = || listings.iter().filter_map(|listing| listing.get("availability_status"));
    let availability = states().find(|state| *state == AVAILABLE).or(states().next()).cloned();
    let title = if are_equals { common_title(listings) } else { None };
    let images: Vec<Value> = listings.drain(1..).filter_map(|mut variant| variant.swap_remove("images")).collect();

    let product = &mut listings[0];
    product.shift_remove("specifications");
    let folded = [
        ("title", title.map(Value::from)),
        ("price", price.map(json_number)),
        ("quantity_available", quantity.map(json_number)),
        ("availability_status", availability),
        ("specifications", specifications),
    ];
    for (field, value) in folded.into_iter().chain(images.into_iter().map(|images| ("images", Some(images)))) {
        add_to(product, field, value.unwrap_or_default());
    }
    split_category(product);
    Ok(())
}

/// A variant that the shop hides lends the listing nothing, unless all are hidden.
fn drop_hidden_variants(listings: &mut Vec<Listing>, are_equals: bool) {
    let is_shown = |listing: &Listing| listing.get("status").is_none_or(|status| status == ACTIVE);
    let product = (!are_equals).then(|| listings.remove(0));
    if listings.iter().any(is_shown) {
        listings.retain(is_shown);
    }
    listings.splice(..0, product);
}

/// The words that all titles start with, if those are most of the first: "Wool socks" of "Wool socks, size S".
fn common_title(listings: &[Listing]) -> Option<String> {
    let is_mark = |letter: char| ",;:-–—(/|".contains(letter);
    let mut titles = listings.iter().filter_map(|listing| listing.get("title")?.as_str());
    let first: Vec<&str> = titles.next()?.split(' ').collect();
    let same = |(one, other): &(&str, &&str)| one.trim_end_matches(is_mark) == other.trim_end_matches(is_mark);
    let common = titles.map(|title| title.split(' ').zip(&first).take_while(same).count()).min()?;
    if common == first.len() || common * 2 < first.len() {
        return None;
    }
    // What follows the last comma or bracket is the start of the variant's own part.
    let starts_part = |index: &usize| first[index - 1].ends_with(is_mark) || first[*index].starts_with(is_mark);
    let end = (1..=common).rev().find(starts_part).filter(|end| end + 2 >= common).unwrap_or(common);
    let title = first[..end].join(" ");
    Some(title.trim_end_matches(|letter| is_mark(letter) || letter == ' ').to_owned()).filter(|title| !title.is_empty())
}

/// Every value that any row has for each name, as `{"Size": "Small, Large"}`.
fn specifications(listings: &[Listing], options: Vec<(String, String)>) -> Option<Value> {
    let own = listings.iter().filter_map(|listing| listing.get("specifications")?.as_object()).flatten();
    let own = own.map(|(name, value)| (name.clone(), value.clone()));
    let mut gathered = Map::new();
    for (name, value) in own.chain(options.into_iter().map(|(name, value)| (name, value.into()))) {
        if gathered.len() == OPTIONS && !gathered.contains_key(&name) {
            continue;
        }
        let Value::Array(values) = gathered.entry(name).or_insert(Value::Array(Vec::new())) else { continue };
        for value in if let Value::Array(several) = value { several } else { vec![value] } {
            if values.len() < OPTION_VALUES && !values.contains(&value) {
                values.push(value);
            }
        }
    }
    for values in gathered.values_mut() {
        *values = match values.as_array().map(Vec::as_slice).unwrap_or_default() {
            [only] => only.clone(),
            several => several.iter().map(cell_text).collect::<Vec<_>>().join(", ").into(),
        };
    }
    (!gathered.is_empty()).then_some(gathered.into())
}
