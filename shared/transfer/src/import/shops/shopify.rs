//! Shopify's product export, with the classic headers or those of the newer template.

use super::layout::{Headers, Layout};
use super::platform::{Column, Membership, Platform, pair_columns, text};
use crate::read::Row;

const HANDLE: &[&str] = &["Handle", "URL handle"];

pub const LAYOUT: Layout = Layout {
    description: "a Shopify export: the rows of a handle make one listing, at their lowest price",
    fits: |headers| {
        headers.has(HANDLE)
            && headers.has(&["Title"])
            && headers.has(&["Variant Price", "Option1 Value", "Body (HTML)", "URL handle"])
    },
    fields: &[
        ("external_id", HANDLE),
        ("title", &["Title"]),
        ("description", &["Body (HTML)", "Description"]),
        ("category", &["Type", "Custom Product Type", "Product Category", "Standardized Product Type"]),
        ("brand", &["Vendor"]),
        ("tags", &["Tags"]),
        ("status", &["Status", "Published", "Published on online store"]),
        ("price", &["Variant Price", "Price"]),
        ("quantity_available", &["Variant Inventory Qty", "Inventory quantity"]),
        ("images", &["Image Src", "Product image URL", "Variant Image", "Variant image URL"]),
    ],
    is_open: false,
    platform: |headers| Box::new(Shopify::new(headers)),
    ..Layout::PLAIN
};

struct Shopify {
    handle: Column,
    title: Column,
    options: Vec<(usize, usize)>,
}

impl Shopify {
    fn new(headers: &Headers) -> Self {
        let options = headers.numbered_pairs(&["Option# Name"], &["Option# Value"]);
        Self { handle: headers.find(HANDLE), title: headers.find(&["Title"]), options }
    }
}

impl Platform for Shopify {
    fn columns(&self) -> Vec<Column> {
        pair_columns(&self.options).collect()
    }

    fn has_variants(&self) -> bool {
        true
    }

    fn membership(&self, row: &Row) -> Membership {
        text(row, self.handle).map_or(Membership::Alone, Membership::Named)
    }

    fn is_variant(&self, row: &Row) -> bool {
        text(row, self.title).is_none()
    }

    /// Only the first row names the options.
    fn options(&self, rows: &[Row]) -> Vec<(String, String)> {
        let mut options = Vec::new();
        for &(name, value) in &self.options {
            let Some(name) = text(&rows[0], Some(name)) else { continue };
            let values = rows.iter().filter_map(|row| text(row, Some(value))).filter(|value| value != "Default Title");
            options.extend(values.map(|value| (name.clone(), value)));
        }
        options
    }
}
