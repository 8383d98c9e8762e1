//! Exports of known programs, whose columns need no guessing.

use nearby_text::language::LANGUAGES;

use super::names::{self, Candidate};
use crate::fields::Field;

/// Each field's columns. A row's value comes from the first of them that is filled.
type Columns = &'static [(&'static str, &'static [&'static str])];

/// Both the classic names and those of the newer template.
const SHOPIFY: Columns = &[
    ("external_id", SHOPIFY_HANDLE),
    ("title", &["Title"]),
    ("description", &["Body (HTML)", "Description"]),
    ("category", &["Type", "Custom Product Type", "Product Category", "Standardized Product Type"]),
    ("brand", &["Vendor"]),
    ("tags", &["Tags"]),
    ("status", &["Status", "Published", "Published on online store"]),
    ("price", &["Variant Price", "Price"]),
    ("quantity_available", &["Variant Inventory Qty", "Inventory quantity"]),
    ("images", &["Image Src", "Product image URL", "Variant Image", "Variant image URL"]),
];
pub const SHOPIFY_HANDLE: &[&str] = &["Handle", "URL handle"];

/// The English headers. WooCommerce writes them in the shop's language: see [`in_all_languages`].
const WOOCOMMERCE: Columns = &[
    ("external_id", &["SKU", "ID"]),
    ("title", &["Name"]),
    ("description", &["Description", "Short description"]),
    ("category", &["Categories"]),
    ("brand", &["Brands"]),
    ("tags", &["Tags"]),
    ("status", &["Published"]),
    ("price", &["Sale price", "Regular price"]),
    ("availability_status", &["In stock?"]),
    ("quantity_available", &["Stock"]),
    ("images", &["Images"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Unknown,
    /// Its texts are taken exactly as they are.
    Nearby,
    Shopify,
    WooCommerce,
}

impl Origin {
    pub fn of(columns: &[String]) -> Self {
        let has = |names: &[&str]| find(columns, names).is_some();
        if ["id", "type", "user_id", "version", "location_precision"].iter().all(|name| has(&[name])) {
            Self::Nearby
        } else if has(SHOPIFY_HANDLE)
            && has(&["Title"])
            && has(&["Variant Price", "Option1 Value", "Body (HTML)", "URL handle"])
        {
            Self::Shopify
        } else if ["Type", "Regular price", "Name"].iter().all(|name| find_woocommerce(columns, name).is_some()) {
            Self::WooCommerce
        } else {
            Self::Unknown
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Unknown => "",
            Self::Nearby => " It is a Nearby export.",
            Self::Shopify => " It is a Shopify export: the rows of a handle make one listing, at their lowest price.",
            Self::WooCommerce => {
                " It is a WooCommerce export: a product and its variations make one listing, at their lowest price."
            }
        }
    }

    pub fn candidates(self, column: &str) -> Vec<Candidate> {
        let exactly = |name, rank| Field::named(name).map(|field| Candidate { field, rank }).into_iter().collect();
        let table = match (self, column) {
            (Self::Unknown, _) => return names::candidates(column),
            (Self::Nearby, "id") => return exactly("external_id", 1),
            (Self::Nearby, "geometry") => return exactly("location", 1),
            (Self::Nearby, _) => return exactly(column, 0),
            (Self::Shopify, _) => SHOPIFY,
            (Self::WooCommerce, _) => WOOCOMMERCE,
        };
        let key = names::key(column);
        let rank_in = |names: &[&'static str]| {
            let names = if self == Self::WooCommerce { in_all_languages(names) } else { names.to_vec() };
            names.iter().position(|name| names::key(name) == key)
        };
        match table.iter().find_map(|(field, names)| Some((*field, rank_in(names)?))) {
            Some((field, rank)) => exactly(field, rank),
            // Sellers add what a shop does not know, such as where the goods are.
            None => ["lat", "lng", "town", "currency"]
                .iter()
                .flat_map(|added| names::candidates(column).into_iter().filter(move |found| found.field.name == *added))
                .collect(),
        }
    }
}

pub fn find(columns: &[String], wanted: &[&str]) -> Option<usize> {
    let wanted: Vec<String> = wanted.iter().map(|name| names::key(name)).collect();
    columns.iter().position(|column| wanted.contains(&names::key(column)))
}

/// The column that has this English WooCommerce header, or a translation of it.
pub fn find_woocommerce(columns: &[String], english: &'static str) -> Option<usize> {
    find(columns, &in_all_languages(&[english]))
}

/// Each of WooCommerce's English headers, followed by its translations.
fn in_all_languages(headers: &[&'static str]) -> Vec<&'static str> {
    let mut all = Vec::new();
    for header in headers {
        let pairs = LANGUAGES.iter().flat_map(|language| language.import.woocommerce_headers);
        all.push(*header);
        all.extend(pairs.filter(|(english, _)| english == header).map(|(_, translated)| *translated));
    }
    all
}

/// Whether a name shows that its row is a header.
pub fn is_known_name(name: &str) -> bool {
    [Origin::Unknown, Origin::Shopify, Origin::WooCommerce].iter().any(|origin| !origin.candidates(name).is_empty())
}
