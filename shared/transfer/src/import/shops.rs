//! How Shopify and WooCommerce spread a product over rows, and how they spell their cells.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::{Map, Value, json};

use super::cells::json_number;
use super::item::{Fault, Listing, store};
use super::origin::{self, Origin, find};
use crate::fields::{Field, Kind};
use crate::read::{Row, cell_text};
use crate::values::date::Moment;
use crate::values::text::{folded, tidy};

const MOST_OPTIONS: usize = 20;

pub struct Shop {
    platform: Platform,
    /// The columns of each option's name and value, such as "Size" and "Small".
    options: Vec<(usize, usize)>,
}

type Column = Option<usize>;

enum Platform {
    Shopify { handle: Column, title: Column, published: Column },
    WooCommerce { id: Column, sku: Column, kind: Column, parent: Column, sale: Sale },
}

struct Sale {
    price: Column,
    starts: Column,
    ends: Column,
}

fn text(row: &Row, column: Column) -> Option<String> {
    Some(tidy(&cell_text(row.filled(column?)?)))
}

impl Shop {
    pub fn of(origin: Origin, columns: &[String]) -> Option<Self> {
        let column = |names: &[&str]| find(columns, names);
        let platform = match origin {
            Origin::Unknown | Origin::Nearby => return None,
            Origin::Shopify => Platform::Shopify {
                handle: column(origin::SHOPIFY_HANDLE),
                title: column(&["Title"]),
                published: column(&["Published", "Published on online store"]),
            },
            Origin::WooCommerce => Platform::WooCommerce {
                id: column(&["ID"]),
                sku: origin::find_woocommerce(columns, "SKU"),
                kind: origin::find_woocommerce(columns, "Type"),
                parent: origin::find_woocommerce(columns, "Parent"),
                sale: Sale {
                    price: origin::find_woocommerce(columns, "Sale price"),
                    starts: column(&["Date sale price starts"]),
                    ends: column(&["Date sale price ends"]),
                },
            },
        };
        let options = (1..=MOST_OPTIONS).map_while(|n| {
            let name = column(&[&format!("Option{n} Name"), &format!("Attribute {n} name")])?;
            Some((name, column(&[&format!("Option{n} Value"), &format!("Attribute {n} value(s)")])?))
        });
        Some(Self { platform, options: options.collect() })
    }

    pub fn has_options(&self) -> bool {
        !self.options.is_empty()
    }

    /// Whether a column is used here, though it fills no field of its own.
    pub fn reads(&self, column: usize) -> bool {
        let structural = match &self.platform {
            Platform::Shopify { .. } => [None; 4],
            Platform::WooCommerce { kind, parent, sale, .. } => [*kind, *parent, sale.starts, sale.ends],
        };
        structural.contains(&Some(column))
            || self.options.iter().any(|&(name, value)| column == name || column == value)
    }

    /// The name that all rows of a product share, unless the row stands alone.
    pub fn product_of(&self, row: &Row) -> Option<String> {
        match self.platform {
            Platform::Shopify { handle, .. } => text(row, handle),
            Platform::WooCommerce { parent, .. } if self.is_variant(row) => text(row, parent),
            Platform::WooCommerce { sku, kind, .. } => {
                text(row, kind).filter(|kind| kind.contains("variable"))?;
                text(row, sku).or_else(|| self.alias_of(row))
            }
        }
    }

    /// WooCommerce's variations name their product by its SKU or by its id.
    pub fn alias_of(&self, row: &Row) -> Option<String> {
        match self.platform {
            Platform::WooCommerce { id, .. } if !self.is_variant(row) => Some(format!("id:{}", text(row, id)?)),
            _ => None,
        }
    }

    pub fn is_variant(&self, row: &Row) -> bool {
        match self.platform {
            Platform::Shopify { title, .. } => text(row, title).is_none(),
            Platform::WooCommerce { kind, .. } => text(row, kind).is_some_and(|kind| kind.contains("variation")),
        }
    }

    /// False for a sale price outside its dates.
    pub fn is_in_force(&self, row: &Row, column: usize) -> bool {
        let Platform::WooCommerce { sale, .. } = &self.platform else { return true };
        let time = |column| Moment::parse(&folded(&text(row, column)?)).ok()?.value(None, &TimeZone::UTC).ok();
        sale.price != Some(column)
            || (time(sale.starts).is_none_or(|start| start <= Timestamp::now())
                && time(sale.ends).is_none_or(|end| Timestamp::now() <= end))
    }

    /// The cell in ordinary spelling, where the shop has one of its own.
    pub fn prepare(&self, cell: &Value, field: &Field) -> Option<Value> {
        let text = cell.as_str()?;
        match (&self.platform, field.kind) {
            (Platform::WooCommerce { .. }, Kind::Prose) => Some(text.replace("\\n", "\n").into()),
            // A variation whose stock is counted with its product's.
            (Platform::WooCommerce { .. }, Kind::Count) if text == "parent" => Some(0.into()),
            _ => None,
        }
    }

    /// Folds the variants into their product.
    pub fn complete(&self, listing: &mut Listing, variants: Vec<Listing>, rows: &[Row]) -> Result<(), Fault> {
        if self.is_variant(&rows[0]) {
            let cause =
                "the row is a variant, but the row of its product, with the title, is not in the file".to_owned();
            return Err(Fault { line: rows[0].line, column: None, cause });
        }
        let all = || std::iter::once(&*listing).chain(&variants);
        let numbers = |field| all().filter_map(move |variant: &Listing| variant.get(field)?.as_f64());
        let price = numbers("price").reduce(f64::min);
        // Shops show overselling as a negative stock.
        let quantity = numbers("quantity_available").map(|stock| stock.max(0.0)).reduce(|sum, stock| sum + stock);
        let images = variants.into_iter().filter_map(|mut variant| variant.swap_remove("images"));
        let folded_in = [("price", price.map(json_number)), ("quantity_available", quantity.map(json_number))];
        let folded_in = folded_in.into_iter().chain([("specifications", self.options(rows))]);
        for (name, value) in folded_in.chain(images.map(|images| ("images", Some(images)))) {
            if let (Some(field), Some(value)) = (Field::named(name), value) {
                store(listing, field, value);
            }
        }
        self.split_category(listing);
        if let Platform::Shopify { published, .. } = self.platform
            && text(&rows[0], published).is_some_and(|published| published.eq_ignore_ascii_case("false"))
            && listing.get("status").is_some_and(|status| status == "active")
        {
            listing["status"] = json!("draft");
        }
        Ok(())
    }

    /// Every value of each option, as `{"Size": "Small, Large"}`.
    fn options(&self, rows: &[Row]) -> Option<Value> {
        // WooCommerce lists them all on the product's own row.
        let rows = if matches!(self.platform, Platform::Shopify { .. }) { rows } else { &rows[..1] };
        let mut options = Map::new();
        for &(name, value) in &self.options {
            let mut values: Vec<String> = Vec::new();
            for value in rows.iter().filter_map(|row| text(row, Some(value))) {
                if value != "Default Title" && !values.contains(&value) {
                    values.push(value);
                }
            }
            if let Some(name) = text(&rows[0], Some(name)).filter(|_| !values.is_empty()) {
                options.insert(name, values.join(", ").into());
            }
        }
        (!options.is_empty()).then_some(options.into())
    }

    /// `Clothing > Men > Shirts` is the category Clothing and the subcategory Shirts. WooCommerce lists
    /// several such paths: the deepest counts, and the others become tags.
    fn split_category(&self, listing: &mut Listing) {
        let Some(written) = listing.get("category").and_then(Value::as_str) else { return };
        let paths: Vec<String> = match self.platform {
            Platform::Shopify { .. } => vec![written.to_owned()],
            Platform::WooCommerce { .. } => {
                written.replace("\\,", "\0").split(',').map(|path| path.replace('\0', ",")).collect()
            }
        };
        let paths: Vec<Vec<&str>> = paths.iter().map(|path| path.split('>').map(str::trim).collect()).collect();
        let Some(deepest) = paths.iter().rev().max_by_key(|path| path.len()) else { return };
        listing["category"] = deepest[0].into();
        if let [_, .., last] = deepest.as_slice() {
            listing.entry("subcategory").or_insert((*last).into());
        }
        let others: Vec<&str> =
            paths.iter().filter_map(|path| path.last().copied()).filter(|name| !deepest.contains(name)).collect();
        if let Some(tags) = Field::named("tags").filter(|_| !others.is_empty()) {
            store(listing, tags, others.into());
        }
    }
}
