//! Yandex Market's YML, and the CSV that has its elements for headers.

use serde_json::{Map, Value};

use super::layout::Layout;
use super::platform::{Column, Membership, Platform, availability_from_stock, text};
use crate::fields::{Field, Kind};
use crate::import::item::{Fault, Listing, add_to};
use crate::import::notes::Notes;
use crate::read::{Row, YML_MARK};
use crate::values::state::{AVAILABLE, OUT_OF_STOCK};

pub const LAYOUT: Layout = Layout {
    description: "a Yandex YML feed: the offers of a group_id make one listing, at their lowest price",
    fits: |headers| headers.has(&[YML_MARK]) || ["id", "currencyId", "picture"].iter().all(|name| headers.has(&[name])),
    fields: &[
        ("external_id", &["id", "shop-sku"]),
        ("title", &["name", "model"]),
        ("description", &["description"]),
        ("category", &["category"]),
        ("price", &["price"]),
        ("currency", &["currencyId"]),
        ("availability_status", &["available"]),
        ("status", &["disabled", "archived"]),
        ("quantity_available", &["count", "stock_quantity", "quantity_in_stock"]),
        ("brand", &["vendor"]),
        ("model", &["model"]),
        ("images", &["picture"]),
        ("specifications", &["param"]),
    ],
    // `expiry` is a shelf life, and `country` and `place` say where a film was made or an event is held.
    passed_over: &["type", "expiry", "country", "place", "region", "rate", "store", "enable_auto_discounts"],
    currency: |_| Some("RUB"),
    platform: |headers| {
        let param = headers.find(&["param"]);
        Box::new(Yml { group: headers.find(&["group_id"]), category_id: headers.find(&["categoryId"]), param })
    },
    ..Layout::PLAIN
};

struct Yml {
    group: Column,
    category_id: Column,
    param: Column,
}

impl Yml {
    fn group_of(&self, row: &Row) -> Option<String> {
        text(row, self.group).filter(|group| group != "0")
    }
}

impl Platform for Yml {
    fn columns(&self) -> Vec<Column> {
        vec![self.group, self.category_id]
    }

    fn has_variants(&self) -> bool {
        self.group.is_some()
    }

    fn membership(&self, row: &Row) -> Membership {
        self.group_of(row).map_or(Membership::Alone, Membership::Named)
    }

    /// In CSV, parameters are written `Colour|white;Weight|2|kg`.
    fn prepare(&self, cell: &Value, column: usize, field: &Field) -> Option<Value> {
        let text = cell.as_str().filter(|_| field.kind == Kind::Specifications && self.param == Some(column))?;
        let parameters = text.split(';').filter_map(|parameter| parameter.split_once('|'));
        let parameters = parameters.map(|(name, value)| (name.trim().to_owned(), value.replace('|', " ").into()));
        Some(Map::from_iter(parameters).into())
    }

    fn adjust(&self, listings: &mut [Listing], rows: &[Row], _notes: &mut Notes) -> Result<(), Fault> {
        for listing in listings {
            availability_from_stock(listing);
            let is_sold_out = listing.get("quantity_available").is_some_and(|stock| stock == 0);
            let availability = listing.entry("availability_status").or_insert(AVAILABLE.into());
            if is_sold_out {
                *availability = OUT_OF_STOCK.into();
            }
            // Groups and offers are numbered apart, so one of each may have the same number.
            if let Some(group) = self.group_of(&rows[0]) {
                add_to(listing, "external_id", format!("group-{group}").into());
            }
        }
        Ok(())
    }
}
