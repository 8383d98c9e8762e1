//! Exports of known programs, whose columns need no guessing.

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

/// WooCommerce writes its header in the shop's language.
const WOOCOMMERCE: Columns = &[
    ("external_id", &["SKU", "Artikelnummer", "Артикул", "ID"]),
    ("title", &["Name", "Имя"]),
    (
        "description",
        &["Description", "Beschreibung", "Описание", "Short description", "Kurzbeschreibung", "Краткое описание"],
    ),
    ("category", &["Categories", "Kategorien", "Категории"]),
    ("brand", &["Brands", "Marken", "Бренды"]),
    ("tags", &["Tags", "Schlagwörter", "Метки"]),
    ("status", &["Published", "Veröffentlicht", "Опубликован"]),
    ("price", &["Sale price", "Angebotspreis", "Акционная цена", "Regular price", "Regulärer Preis", "Базовая цена"]),
    ("availability_status", &["In stock?", "Vorrätig?", "В наличии?"]),
    ("quantity_available", &["Stock", "Lager", "Bestand", "Запасы"]),
    ("images", &["Images", "Bilder", "Изображения"]),
];
pub const WOOCOMMERCE_TYPE: &[&str] = &["Type", "Typ", "Тип"];
pub const WOOCOMMERCE_SKU: &[&str] = &["SKU", "Artikelnummer", "Артикул"];
pub const WOOCOMMERCE_PARENT: &[&str] = &["Parent", "Übergeordnetes Produkt", "Родительский"];
pub const WOOCOMMERCE_SALE_PRICE: &[&str] = &["Sale price", "Angebotspreis", "Акционная цена"];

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
        } else if has(WOOCOMMERCE_TYPE)
            && has(&["Regular price", "Regulärer Preis", "Базовая цена"])
            && has(&["Name", "Имя"])
        {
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
        let rank_in = |names: &[&str]| names.iter().position(|name| names::key(name) == key);
        match table.iter().find_map(|(field, names)| Some((*field, rank_in(names)?))) {
            Some((field, rank)) => exactly(field, rank),
            // Sellers add what a shop does not know, such as where the goods are.
            None => ["lat", "lng", "currency"]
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

/// Whether a name shows that its row is a header.
pub fn is_known_name(name: &str) -> bool {
    [Origin::Unknown, Origin::Shopify, Origin::WooCommerce].iter().any(|origin| !origin.candidates(name).is_empty())
}
