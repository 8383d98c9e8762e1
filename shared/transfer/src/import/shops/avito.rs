//! Avito's XML for uploading ads, and the tables that have its elements for headers.

use serde_json::Value;

use super::layout::Layout;
use super::platform::{Column, Platform, is_now, text};
use crate::fields::{Field, Kind};
use crate::import::item::{Fault, Listing, add_to};
use crate::import::notes::Notes;
use crate::read::{AVITO_MARK, Row};
use crate::values::state::DRAFT;
use crate::values::town;

/// An address runs from the country down to the house, so its town is among the first parts.
const ADDRESS_PARTS: usize = 5;
/// The elements that describe the thing itself. Others may be private, such as a VIN or the number of a flat.
const SPECIFICATIONS: &[&str] = &[
    "Condition",
    "Color",
    "Size",
    "Material",
    "Width",
    "Height",
    "Depth",
    "Length",
    "Weight",
    "OEM",
    "Year",
    "Kilometrage",
    "BodyType",
    "Doors",
    "FuelType",
    "EngineSize",
    "Power",
    "Transmission",
    "DriveType",
    "OperationType",
    "Rooms",
    "Square",
    "LivingSpace",
    "KitchenSpace",
    "LandArea",
    "Floor",
    "Floors",
    "HouseType",
    "Renovation",
];

pub const LAYOUT: Layout = Layout {
    description: "an Avito feed",
    fits: |headers| {
        headers.has(&[AVITO_MARK]) || headers.has(&["ImageUrls"]) && headers.has(&["AvitoId", "AdType", "GoodsType"])
    },
    fields: &[
        ("external_id", &["Id"]),
        ("title", &["Title"]),
        ("category", &["Category"]),
        ("subcategory", &["GoodsType", "ServiceType", "ObjectType"]),
        ("price", &["Price"]),
        ("town", &["City", "Address"]),
        ("expires_at", &["DateEnd"]),
        ("contact", &["ContactPhone"]),
        ("brand", &["Brand", "Make", "Vendor"]),
        ("price_unit", &["PriceType"]),
        ("images", &["Images", "ImageUrls"]),
        ("specifications", SPECIFICATIONS),
    ],
    // `AdStatus` is a paid promotion, `Status` tells flats from serviced ones, and `Delivery` names Avito's own services.
    passed_over: &["AdStatus", "Status", "Delivery", "ProductType", "EMail", "Country"],
    currency: |_| Some("RUB"),
    platform: |headers| {
        Box::new(Avito {
            latitude: headers.find(&["Latitude"]),
            places: [headers.find(&["City"]), headers.find(&["Address"])],
            begins: headers.find(&["DateBegin"]),
        })
    },
    ..Layout::PLAIN
};

struct Avito {
    latitude: Column,
    places: [Column; 2],
    begins: Column,
}

impl Platform for Avito {
    fn columns(&self) -> Vec<Column> {
        vec![self.begins]
    }

    fn is_in_force(&self, row: &Row, column: usize) -> bool {
        !self.places.contains(&Some(column)) || text(row, self.latitude).is_none()
    }

    fn prepare(&self, cell: &Value, _column: usize, field: &Field) -> Option<Value> {
        let mut parts =
            cell.as_str().filter(|_| field.kind == Kind::Town)?.split(',').take(ADDRESS_PARTS).map(str::trim);
        let town = parts.find(|part| town::find(part, None, Some("RU")).is_some());
        Some(town.map(|town| format!("{town}, RU")).into())
    }

    fn adjust(&self, listings: &mut [Listing], rows: &[Row], notes: &mut Notes) -> Result<(), Fault> {
        let ([listing], [row]) = (listings, rows) else { return Ok(()) };
        let has_address = self.places.iter().any(|place| text(row, *place).is_some());
        if has_address && !listing.contains_key("town") && !listing.contains_key("lat") {
            notes.add(row.line, "the address names no known town, so it was left out".to_owned());
        }
        if !is_now(text(row, self.begins).as_deref(), None) {
            add_to(listing, "status", DRAFT.into());
            notes.add(row.line, "an ad whose DateBegin is still to come is a draft".to_owned());
        }
        Ok(())
    }
}
