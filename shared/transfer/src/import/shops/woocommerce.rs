//! WooCommerce's product export, whose headers are in the shop's language.

use nearby_text::language::LANGUAGES;
use serde_json::Value;

use super::layout::{Headers, Layout};
use super::platform::{Column, Membership, Platform, is_now, options_in, pair_columns, text};
use crate::fields::{Field, Kind};
use crate::import::item::{Fault, Listing, add_to};
use crate::import::notes::Notes;
use crate::read::Row;
use crate::values::state::ACTIVE;

pub const LAYOUT: Layout = Layout {
    description: "a WooCommerce export: a product and its variations make one listing, at their lowest price",
    fits: |headers| ["Type", "Regular price", "Name"].iter().all(|name| find(headers, name).is_some()),
    fields: &[
        ("external_id", &["SKU", "ID"]),
        ("title", &["Name"]),
        ("description", &["Description", "Short description"]),
        ("category", &["Categories"]),
        ("brand", &["Brands"]),
        ("tags", &["Tags"]),
        ("status", &["Published", "Visibility in catalog"]),
        ("price", &["Sale price", "Regular price"]),
        ("availability_status", &["In stock?"]),
        ("quantity_available", &["Stock"]),
        ("images", &["Images"]),
    ],
    translations,
    is_open: false,
    platform: |headers| Box::new(WooCommerce::new(headers)),
    ..Layout::PLAIN
};

fn translations(english: &str) -> Vec<&'static str> {
    let pairs = LANGUAGES.iter().flat_map(|language| language.import.woocommerce_headers);
    pairs.filter(|(header, _)| *header == english).map(|(_, translated)| *translated).collect()
}

fn find(headers: &Headers, english: &str) -> Column {
    headers.find(&[english]).or_else(|| headers.find(&translations(english)))
}

struct WooCommerce {
    id: Column,
    sku: Column,
    kind: Column,
    parent: Column,
    sale_price: Column,
    sale_starts: Column,
    sale_ends: Column,
    options: Vec<(usize, usize)>,
}

impl WooCommerce {
    fn new(headers: &Headers) -> Self {
        Self {
            id: find(headers, "ID"),
            sku: find(headers, "SKU"),
            kind: find(headers, "Type"),
            parent: find(headers, "Parent"),
            sale_price: find(headers, "Sale price"),
            sale_starts: find(headers, "Date sale price starts"),
            sale_ends: find(headers, "Date sale price ends"),
            options: headers.numbered_pairs(
                &["Attribute # name", "Имя атрибута #", "Название атрибута #"],
                &["Attribute # value(s)", "Значение(-я) аттрибута(-ов) #", "Значения атрибутов #"],
            ),
        }
    }

    fn is_of_kind(&self, row: &Row, kind: &str) -> bool {
        text(row, self.kind).is_some_and(|kinds| kinds.contains(kind))
    }
}

impl Platform for WooCommerce {
    fn columns(&self) -> Vec<Column> {
        pair_columns(&self.options).chain([self.kind, self.parent, self.sale_starts, self.sale_ends]).collect()
    }

    fn has_variants(&self) -> bool {
        true
    }

    fn membership(&self, row: &Row) -> Membership {
        let name = match self.is_variant(row) {
            true => text(row, self.parent),
            false if self.is_of_kind(row, "variable") => text(row, self.sku).or_else(|| self.alias(row)),
            false => None,
        };
        name.map_or(Membership::Alone, Membership::Named)
    }

    /// Variations name their product by its SKU or by its id.
    fn alias(&self, row: &Row) -> Option<String> {
        text(row, self.id).filter(|_| !self.is_variant(row)).map(|id| format!("id:{id}"))
    }

    fn is_variant(&self, row: &Row) -> bool {
        self.is_of_kind(row, "variation")
    }

    fn is_in_force(&self, row: &Row, column: usize) -> bool {
        self.sale_price != Some(column)
            || is_now(text(row, self.sale_starts).as_deref(), text(row, self.sale_ends).as_deref())
    }

    fn prepare(&self, cell: &Value, _column: usize, field: &Field) -> Option<Value> {
        match (field.kind, cell.as_str()?) {
            (Kind::Prose, text) => Some(text.replace("\\n", "\n").into()),
            // A variation whose stock is counted with its product's.
            (Kind::Count, "parent") => Some(0.into()),
            // Shown only in the catalogue, or only in search results.
            (Kind::Status, "catalog" | "search") => Some(ACTIVE.into()),
            _ => None,
        }
    }

    /// A product lists several paths of categories: the deepest counts, and the others become tags.
    fn adjust(&self, listings: &mut [Listing], _rows: &[Row], _notes: &mut Notes) -> Result<(), Fault> {
        let product = &mut listings[0];
        let Some(written) = product.get("category").and_then(Value::as_str) else { return Ok(()) };
        let paths: Vec<String> = written.replace("\\,", "\0").split(',').map(|path| path.replace('\0', ",")).collect();
        let paths: Vec<Vec<&str>> = paths.iter().map(|path| path.split('>').map(str::trim).collect()).collect();
        let Some(deepest) = paths.iter().rev().max_by_key(|path| path.len()) else { return Ok(()) };
        product["category"] = deepest.join(" > ").into();
        let others: Vec<&str> =
            paths.iter().filter_map(|path| path.last().copied()).filter(|name| !deepest.contains(name)).collect();
        if !others.is_empty() {
            add_to(product, "tags", others.into());
        }
        Ok(())
    }

    /// The product's own row lists them all.
    fn options(&self, rows: &[Row]) -> Vec<(String, String)> {
        options_in(&rows[0], &self.options).collect()
    }
}
