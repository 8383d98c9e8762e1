//! Etsy's download of the listings that are for sale, which has one row a listing.

use serde_json::Value;

use super::layout::Layout;
use super::platform::{Column, Platform, options_in, pair_columns};
use crate::fields::{Field, Kind};
use crate::read::Row;

pub const LAYOUT: Layout = Layout {
    description: "an Etsy export",
    fits: |headers| {
        let has_own = headers.has(&["VARIATION 1 VALUES"]) || headers.has(&["MATERIALS"]) && headers.has(&["IMAGE1"]);
        has_own && headers.has(&["TITLE"]) && headers.has(&["CURRENCY_CODE"])
    },
    fields: &[("external_id", &["SKU"]), ("specifications", &["MATERIALS"])],
    shared_ids: &["SKU"],
    platform: |headers| {
        let names = ["VARIATION # NAME", "VARIATION # TYPE"];
        Box::new(Etsy { options: headers.numbered_pairs(&names, &["VARIATION # VALUES"]) })
    },
    ..Layout::PLAIN
};

struct Etsy {
    options: Vec<(usize, usize)>,
}

impl Platform for Etsy {
    fn columns(&self) -> Vec<Column> {
        pair_columns(&self.options).collect()
    }

    /// Tags and materials have underscores for spaces.
    fn prepare(&self, cell: &Value, _column: usize, field: &Field) -> Option<Value> {
        let words = cell.as_str()?.split(',').map(|entry| entry.trim().replace('_', " "));
        match field.kind {
            Kind::Labels | Kind::Specifications => Some(words.collect::<Vec<_>>().join(", ").into()),
            _ => None,
        }
    }

    fn options(&self, rows: &[Row]) -> Vec<(String, String)> {
        let mut options = Vec::new();
        for (name, values) in options_in(&rows[0], &self.options) {
            options.extend(values.split(',').map(|value| (name.clone(), value.trim().to_owned())));
        }
        options
    }
}
