//! The fields that a file can fill, in the order of an exported CSV. They come from the domain's declaration.

use std::sync::LazyLock;

use nearby_domain::ListingType;
use nearby_domain::draft::Draft;
pub use nearby_domain::input::ColumnKind as Kind;

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    pub kind: Kind,
    pub types: &'static [ListingType],
}

/// Columns that files have beside a listing's declared fields.
const EXTRA_COLUMNS: [(&str, Kind); 3] = [("type", Kind::Type), ("lat", Kind::Latitude), ("lng", Kind::Longitude)];

/// Columns from which an import works out a location. An export has the coordinates instead.
pub const ADDRESS_COLUMNS: [(&str, Kind); 3] = [("town", Kind::Town), ("region", Kind::Text), ("country", Kind::Text)];

/// These come first, and the other fields follow in the order of their declaration.
const LEADING_COLUMNS: [&str; 13] = [
    "type",
    "external_id",
    "title",
    "description",
    "category",
    "subcategory",
    "price",
    "currency",
    "location",
    "lat",
    "lng",
    "location_precision",
    "status",
];

pub static FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| {
    let extra = |(name, kind)| Field { name, kind, types: &ListingType::ALL };
    let mut fields = Vec::from(EXTRA_COLUMNS.map(extra));
    for declared in Draft::declared_fields() {
        fields.push(Field { name: declared.name, kind: declared.column, types: declared.listing_types });
    }
    fields.extend(ADDRESS_COLUMNS.map(extra));
    fields.sort_by_key(|field| LEADING_COLUMNS.iter().position(|name| *name == field.name).unwrap_or(usize::MAX));
    fields
});

/// Starts the name of a column, or of a `--map` target, that holds one of the `specifications`.
const SPECIFICATION_PREFIX: &str = "spec.";

/// The key in a name such as `spec.colour`.
pub fn specification_key(name: &str) -> Option<&str> {
    let (prefix, key) = name.trim().split_at_checked(SPECIFICATION_PREFIX.len())?;
    Some(key.trim()).filter(|key| prefix.eq_ignore_ascii_case(SPECIFICATION_PREFIX) && !key.is_empty())
}

/// Where a column's cells go: into a field, or under one key of `specifications`.
#[derive(Clone, Debug)]
pub struct Target {
    pub field: &'static Field,
    pub key: Option<String>,
}

impl Target {
    /// For a name such as `spec.colour`.
    pub fn specification(name: &str) -> Option<Self> {
        Some(Self { key: Some(specification_key(name)?.to_owned()), field: Field::named("specifications")? })
    }

    /// As `--map` takes it.
    pub fn name(&self) -> String {
        self.key.as_ref().map_or_else(|| self.field.name.to_owned(), |key| format!("{SPECIFICATION_PREFIX}{key}"))
    }
}

impl Field {
    pub fn named(name: &str) -> Option<&'static Self> {
        FIELDS.iter().find(|field| field.name == name)
    }

    pub fn is_part_of_address(&self) -> bool {
        ADDRESS_COLUMNS.iter().any(|(name, _)| *name == self.name)
    }

    /// Whether the values of several columns add up, rather than the first one counting.
    pub fn collects(&self) -> bool {
        matches!(self.kind, Kind::Labels | Kind::Urls | Kind::Specifications)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Programs read exports by position too. A new field may come between these, but they must not swap places.
    #[test]
    fn released_columns_keep_their_order() {
        let released = "type external_id title description category subcategory price currency location lat lng \
            location_precision status availability_status availability_schedule images tags search_keywords expires_at \
            contact organization_id site_id negotiable brand model price_unit delivery_cost specifications \
            quantity_available delivery_available delivery_radius_km price_type booking_required \
            min_advance_booking_hours service_radius_km on_site_service remote_service requirements duration_estimate \
            portfolio_urls certifications listing_type condition service_type rate rate_type pickup_available \
            verified featured";
        let released: Vec<&str> = released.split(' ').collect();
        let current: Vec<&str> = FIELDS.iter().map(|field| field.name).filter(|name| released.contains(name)).collect();
        assert_eq!(current, released);
    }
}
