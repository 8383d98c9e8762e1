//! eBay's templates for uploading listings, and Seller Hub's report of active listings.

use serde_json::Value;

use super::layout::{Headers, Layout};
use super::platform::{
    Column, Membership, Platform, availability_from_stock, prefer_variants, text, without_category_number,
};
use crate::fields::{Field, Kind};
use crate::import::item::{Fault, Listing, add_to};
use crate::import::notes::Notes;
use crate::read::Row;
use crate::values::currency;
use crate::values::state::{DRAFT, PAUSED};

const ITEM_NUMBER: &[&str] = &["Item number", "ItemID"];
const LABEL: &[&str] = &["Custom label (SKU)", "CustomLabel"];
const DETAILS: &[&str] = &["Relationship details", "Variation details"];

pub const LAYOUT: Layout = Layout {
    description: "an eBay file: an item and its variations make one listing, at their lowest price",
    fits: |headers| {
        let has_prices = headers.has(&["Start price", "Current price"]);
        action_header(headers).is_some() || has_prices && (headers.has(LABEL) || headers.has(&["PicURL"]))
    },
    fields: &[
        ("external_id", &["Item number", "ItemID", "Custom label (SKU)", "CustomLabel"]),
        ("title", &["Title"]),
        ("category", &["Category name", "eBay category 1 name", "Category leaf name", "Category"]),
        // An auction's start price is no price to buy at, if there is another.
        ("price", &["Buy It Now price", "Auction Buy It Now price", "Current price", "Start price", "Price"]),
        ("quantity_available", &["Available quantity", "Quantity available", "Quantity"]),
        ("images", &["PicURL", "Item photo URL"]),
        ("brand", &["C:Brand", "C:Marke"]),
        ("model", &["C:Model", "C:Modell"]),
        ("negotiable", &["Best Offer Enabled"]),
        ("specifications", &["Condition"]),
    ],
    specification_prefix: Some("C:"),
    shared_ids: LABEL,
    passed_over: &["Duration", "Location", "Sold quantity", "Quantity sold", "Out of stock control", "Private listing"],
    currency: |headers| {
        let settings = &headers.names[action_header(headers)?];
        let code = settings.split(['(', '|', ')']).find_map(|setting| setting.trim().strip_prefix("Currency="))?;
        currency::codes_for(code).map(|codes| codes[0])
    },
    platform: |headers| {
        Box::new(Ebay {
            action: action_header(headers).or(headers.find(&["Action"])),
            item_number: headers.find(ITEM_NUMBER),
            relationship: headers.find(&["Relationship"]),
            details: headers.find(DETAILS),
        })
    },
    ..Layout::PLAIN
};

/// As in `*Action(SiteID=US|Country=US|Currency=USD|Version=1193)`.
fn action_header(headers: &Headers) -> Column {
    headers.names.iter().position(|name| name.contains("SiteID=") && name.contains('('))
}

struct Ebay {
    action: Column,
    item_number: Column,
    relationship: Column,
    details: Column,
}

impl Platform for Ebay {
    fn columns(&self) -> Vec<Column> {
        vec![self.action, self.relationship, self.details]
    }

    fn has_variants(&self) -> bool {
        self.details.is_some()
    }

    fn membership(&self, row: &Row) -> Membership {
        match text(row, self.item_number) {
            _ if self.is_variant(row) => Membership::Follows,
            Some(number) => Membership::Named(number),
            None => Membership::Leads,
        }
    }

    /// The relationship is `Variation`, or `Compatibility` for a vehicle that a part fits.
    fn is_variant(&self, row: &Row) -> bool {
        text(row, self.relationship).is_some_and(|relationship| !relationship.to_lowercase().contains("parent"))
    }

    fn prepare(&self, cell: &Value, _column: usize, field: &Field) -> Option<Value> {
        if field.name == "category" {
            let path = cell.as_str().and_then(|name| name.strip_prefix('/'));
            return path.map(|path| path.replace('/', " > ").into()).or_else(|| without_category_number(cell));
        }
        match field.kind {
            // A variation's pictures start with its value: `Red=https://...`.
            Kind::Urls => Some(cell.as_str()?.replace("=http", "|http").into()),
            // What has no such price has a zero there.
            Kind::Money if cell.as_str()?.trim().parse() == Ok(0.0) => Some(Value::Null),
            _ => None,
        }
    }

    fn adjust(&self, listings: &mut [Listing], rows: &[Row], _notes: &mut Notes) -> Result<(), Fault> {
        listings.iter_mut().for_each(availability_from_stock);
        let lists_all_values = text(&rows[0], self.details).is_some_and(|details| details.contains(';'));
        if lists_all_values || self.relationship.is_some() {
            prefer_variants(listings);
        }
        for (listing, row) in listings.iter_mut().zip(rows) {
            match text(row, self.action).unwrap_or_default().to_lowercase().as_str() {
                "draft" => add_to(listing, "status", DRAFT.into()),
                "end" | "delete" => add_to(listing, "status", PAUSED.into()),
                _ => {}
            }
        }
        Ok(())
    }

    /// From `Colour=Red;Blue|Size=S;M`.
    fn options(&self, rows: &[Row]) -> Vec<(String, String)> {
        let is_vehicle = |row: &Row| text(row, self.relationship).is_some_and(|kind| kind.starts_with("Compat"));
        let mut options = Vec::new();
        for details in rows.iter().filter(|row| !is_vehicle(row)).filter_map(|row| text(row, self.details)) {
            for (name, values) in details.split('|').filter_map(|option| option.split_once('=')) {
                options.extend(values.split(';').map(|value| (name.trim().to_owned(), value.trim().to_owned())));
            }
        }
        options
    }
}
