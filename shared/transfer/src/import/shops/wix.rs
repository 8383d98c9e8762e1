//! The product export of Wix Stores: the older one with `handleId` and surcharges, and the newer one with `handle`.

use serde_json::Value;

use super::layout::{Headers, Layout};
use super::platform::{
    Column, Membership, Platform, availability_from_stock, options_in, pair_columns, prefer_variants, text,
};
use crate::fields::{Field, Kind};
use crate::import::cells::json_number;
use crate::import::item::{Fault, Listing, add_to};
use crate::import::notes::Notes;
use crate::read::Row;
use crate::values::number::Number;
use crate::values::text::folded;

const HANDLE: &[&str] = &["handleId", "handle"];
/// Where Wix serves the pictures that an export names only by their files.
const MEDIA_ADDRESS: &str = "https://static.wixstatic.com/media/";

pub const LAYOUT: Layout = Layout {
    description: "a Wix export: a product and its variants make one listing, at their lowest price after any discount",
    fits: |headers| headers.has(HANDLE) && headers.has(&["fieldType"]),
    fields: &[
        ("external_id", HANDLE),
        ("title", &["name"]),
        ("description", &["description", "plainDescription"]),
        ("category", &["collection", "primaryCategorySlug", "categorySlugs"]),
        ("brand", &["brand"]),
        ("status", &["visible"]),
        ("price", &["price"]),
        ("quantity_available", &["inventory"]),
        ("images", &["productImageUrl", "media"]),
    ],
    passed_over: &["cost", "preOrderEnabled"],
    platform: |headers| Box::new(Wix::new(headers)),
    ..Layout::PLAIN
};

struct Wix {
    handle: Column,
    kind: Column,
    surcharge: Column,
    discount_mode: Column,
    discount: Column,
    options: Vec<(usize, usize)>,
}

impl Wix {
    fn new(headers: &Headers) -> Self {
        Self {
            handle: headers.find(HANDLE),
            kind: headers.find(&["fieldType"]),
            surcharge: headers.find(&["surcharge"]),
            discount_mode: headers.find(&["discountMode"]),
            discount: headers.find(&["discountValue"]),
            options: headers
                .numbered_pairs(&["productOptionName#"], &["productOptionDescription#", "productOptionChoices#"]),
        }
    }

    fn is_of_kind(&self, row: &Row, kind: &str) -> bool {
        text(row, self.kind).is_some_and(|written| written.eq_ignore_ascii_case(kind))
    }

    fn discounted(&self, price: f64, product: &Row) -> Result<f64, Fault> {
        let discount = amount(product, self.discount, "discountValue")?;
        match text(product, self.discount_mode).unwrap_or_default().to_uppercase().as_str() {
            _ if discount == 0.0 => Ok(price),
            "PERCENT" => Ok(price * (100.0 - discount) / 100.0),
            "AMOUNT" => Ok(price - discount),
            _ => Err(fault(product, "discountMode", "must be PERCENT or AMOUNT")),
        }
    }
}

impl Platform for Wix {
    fn columns(&self) -> Vec<Column> {
        pair_columns(&self.options).chain([self.kind, self.surcharge, self.discount_mode, self.discount]).collect()
    }

    fn has_variants(&self) -> bool {
        true
    }

    fn membership(&self, row: &Row) -> Membership {
        text(row, self.handle).map_or(Membership::Alone, Membership::Named)
    }

    fn is_variant(&self, row: &Row) -> bool {
        self.is_of_kind(row, "variant") || self.is_of_kind(row, "media")
    }

    fn prepare(&self, cell: &Value, _column: usize, field: &Field) -> Option<Value> {
        (field.kind == Kind::Urls).then_some(cell.as_str()?.split(';').map(picture_address).collect())
    }

    fn adjust(&self, listings: &mut [Listing], rows: &[Row], _notes: &mut Notes) -> Result<(), Fault> {
        let price_of = |listing: &Listing| listing.get("price").and_then(Value::as_f64);
        let product_price = price_of(&listings[0]);
        for (listing, row) in listings.iter_mut().zip(rows) {
            if self.is_of_kind(row, "media") {
                continue;
            }
            availability_from_stock(listing);
            if let Some(price) = price_of(listing).or(product_price) {
                let price = self.discounted(price + amount(row, self.surcharge, "surcharge")?, &rows[0])?;
                add_to(listing, "price", json_number(price));
            }
        }
        prefer_variants(listings);
        split_collections(&mut listings[0]);
        Ok(())
    }

    /// The product's own row lists them all, and a colour as `#ffffff:white`.
    fn options(&self, rows: &[Row]) -> Vec<(String, String)> {
        let mut options = Vec::new();
        for (name, choices) in options_in(&rows[0], &self.options) {
            for choice in choices.split(';').map(str::trim).filter(|choice| !choice.is_empty()) {
                let is_colour = choice.starts_with('#') || choice.to_lowercase().starts_with("rgb");
                let label = choice.split_once(':').filter(|_| is_colour).map_or(choice, |(_, label)| label);
                options.push((name.clone(), label.to_owned()));
            }
        }
        options
    }
}

/// The first collection is the category, and the others become tags.
fn split_collections(product: &mut Listing) {
    let Some(written) = product.get("category").and_then(Value::as_str).map(str::to_owned) else { return };
    let names: Vec<&str> = written.split(';').map(str::trim).filter(|name| !name.is_empty()).collect();
    let [first, others @ ..] = names.as_slice() else { return };
    product["category"] = (*first).into();
    if !others.is_empty() {
        add_to(product, "tags", others.into());
    }
}

fn picture_address(name: &str) -> String {
    let name = name.trim();
    let file = name.strip_prefix("wix:image://v1/").and_then(|rest| rest.split('/').next()).unwrap_or(name);
    let is_hexadecimal = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    let stem = file.split(['~', '.']).next().unwrap_or_default();
    let has_id = stem.split('_').any(|part| part.len() == 32 && is_hexadecimal(part));
    let is_media = !file.contains('/') && (has_id || file.contains("~mv2"));
    if is_media { format!("{MEDIA_ADDRESS}{file}") } else { name.to_owned() }
}

/// Zero for an empty cell.
fn amount(row: &Row, column: Column, name: &str) -> Result<f64, Fault> {
    let Some(text) = text(row, column) else { return Ok(0.0) };
    Number::parse(&folded(&text)).map(Number::small_value).map_err(|cause| fault(row, name, cause))
}

fn fault(row: &Row, column: &str, cause: &str) -> Fault {
    Fault { line: row.line, column: Some(column.to_owned()), cause: format!("the cell {cause}") }
}
