//! Google Merchant Center's product data as RSS, Atom or text, and Facebook's catalogue, which has the same columns.

use serde_json::{Map, Value};

use super::layout::Layout;
use super::platform::{Column, Membership, Platform, is_now, text, without_category_number};
use crate::fields::Field;
use crate::import::item::{Fault, Listing, add_to};
use crate::import::notes::Notes;
use crate::read::{MERCHANT_MARK, Row, cell_text};
use crate::values::state::PAUSED;

pub const LAYOUT: Layout = Layout {
    description: "a Google Merchant feed: the items of an item_group_id make one listing, at their lowest price",
    fits: |headers| {
        let own = ["item_group_id", "google_product_category", "additional_image_link", "product_type", "availability"];
        let has_required = ["id", "title", "image_link"].iter().all(|name| headers.has(&[name]));
        headers.has(&[MERCHANT_MARK]) || has_required && headers.has(&own)
    },
    fields: &[
        ("external_id", &["item_group_id", "id", "guid"]),
        ("title", &["title"]),
        ("description", &["description", "summary", "content", "rich_text_description"]),
        ("category", &["product_type", "category", "google_product_category", "fb_product_category"]),
        ("price", &["sale_price", "price"]),
        ("availability_status", &["availability"]),
        ("expires_at", &["expiration_date"]),
        ("quantity_available", &["quantity", "quantity_to_sell_on_facebook", "sell_on_google_quantity", "inventory"]),
        ("brand", &["brand"]),
        ("images", &["image_link", "additional_image_link"]),
        ("specifications", &["condition", "color", "size", "material", "pattern", "gender", "age_group"]),
    ],
    // Atom's `published` is a date.
    passed_over: &["published", "display_ads_title", "display_ads_id", "display_ads_value"],
    platform: |headers| {
        Box::new(Merchant {
            id: headers.find(&["id"]),
            group: headers.find(&["item_group_id"]),
            sale_price: headers.find(&["sale_price"]),
            sale_period: headers.find(&["sale_price_effective_date"]),
            details: headers.find(&["product_detail"]),
            pause: headers.find(&["pause"]),
        })
    },
    ..Layout::PLAIN
};

struct Merchant {
    id: Column,
    group: Column,
    sale_price: Column,
    sale_period: Column,
    details: Column,
    pause: Column,
}

impl Platform for Merchant {
    fn columns(&self) -> Vec<Column> {
        vec![self.sale_period, self.details, self.pause]
    }

    fn has_variants(&self) -> bool {
        self.group.is_some()
    }

    /// Some shops also list the product itself, under the id that its variants have for their group.
    fn membership(&self, row: &Row) -> Membership {
        match text(row, self.group) {
            Some(group) => Membership::Named(group),
            None => text(row, self.id).map_or(Membership::Alone, Membership::Namesake),
        }
    }

    fn is_in_force(&self, row: &Row, column: usize) -> bool {
        let Some(period) = text(row, self.sale_period).filter(|_| self.sale_price == Some(column)) else { return true };
        period.split_once('/').is_none_or(|(start, end)| is_now(Some(start.trim()), Some(end.trim())))
    }

    /// Of several product types, the first counts.
    fn prepare(&self, cell: &Value, _column: usize, field: &Field) -> Option<Value> {
        if field.name != "category" {
            return None;
        }
        let first = cell.get(0).unwrap_or(cell);
        without_category_number(first).or_else(|| Some(first_path(first.as_str()?).into()))
    }

    fn adjust(&self, listings: &mut [Listing], rows: &[Row], _notes: &mut Notes) -> Result<(), Fault> {
        for (listing, row) in listings.iter_mut().zip(rows) {
            // `ads` only stops the advertising.
            if text(row, self.pause).is_some_and(|pause| pause.eq_ignore_ascii_case("all")) {
                add_to(listing, "status", PAUSED.into());
            }
        }
        Ok(())
    }

    fn options(&self, rows: &[Row]) -> Vec<(String, String)> {
        let mut options = Vec::new();
        for cell in rows.iter().filter_map(|row| row.filled(self.details?)) {
            for detail in cell.as_array().map_or(std::slice::from_ref(cell), Vec::as_slice) {
                match detail {
                    Value::Object(detail) => options.extend(detail_in_xml(detail)),
                    other => options.extend(cell_text(other).split(',').filter_map(detail_in_text)),
                }
            }
        }
        options
    }
}

/// Text feeds separate paths by commas, but a name may hold one too: `Food, Beverages & Tobacco > Food`.
fn first_path(paths: &str) -> &str {
    let mut commas = paths.match_indices(',').map(|(at, _)| at);
    let between = commas.find(|at| !paths[at + 1..].starts_with(' '));
    between.filter(|at| paths[..*at].contains('>')).map_or(paths, |at| &paths[..at])
}

fn detail_in_xml(detail: &Map<String, Value>) -> Option<(String, String)> {
    let part = |key| detail.get(key).map(|part| cell_text(part).into_owned());
    part("attribute_name").zip(part("attribute_value"))
}

/// From `section:name:value`.
fn detail_in_text(detail: &str) -> Option<(String, String)> {
    let (name, value) = detail.split_once(':')?.1.split_once(':')?;
    let unquoted = |part: &str| part.trim_matches([' ', '"']).to_owned();
    Some((unquoted(name), unquoted(value)))
}
