//! The fields that a file can fill, in the order of an exported CSV. Their rules are the domain's.

use nearby_domain::ListingType::{self, Community, Product, Service};

/// How a field's cells are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// Text that may come as HTML.
    Prose,
    Money,
    Currency,
    Count,
    Kilometres,
    Latitude,
    Longitude,
    Point,
    Flag,
    Time,
    Labels,
    Urls,
    Type,
    Status,
    Availability,
    Contact,
    Specifications,
    Schedule,
}

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    pub kind: Kind,
    pub types: &'static [ListingType],
}

const ALL: &[ListingType] = &[Product, Service, Community];

const fn field(name: &'static str, kind: Kind, types: &'static [ListingType]) -> Field {
    Field { name, kind, types }
}

pub static FIELDS: &[Field] = &[
    field("type", Kind::Type, ALL),
    field("external_id", Kind::Text, ALL),
    field("title", Kind::Prose, ALL),
    field("description", Kind::Prose, ALL),
    field("category", Kind::Text, ALL),
    field("subcategory", Kind::Text, ALL),
    field("price", Kind::Money, ALL),
    field("currency", Kind::Currency, ALL),
    field("location", Kind::Point, ALL),
    field("lat", Kind::Latitude, ALL),
    field("lng", Kind::Longitude, ALL),
    field("location_precision", Kind::Text, ALL),
    field("status", Kind::Status, ALL),
    field("availability_status", Kind::Availability, ALL),
    field("availability_schedule", Kind::Schedule, ALL),
    field("images", Kind::Urls, ALL),
    field("tags", Kind::Labels, ALL),
    field("search_keywords", Kind::Labels, ALL),
    field("expires_at", Kind::Time, ALL),
    field("contact", Kind::Contact, ALL),
    field("organization_id", Kind::Text, &[Product, Service]),
    field("site_id", Kind::Text, &[Product, Service]),
    field("negotiable", Kind::Flag, &[Product, Service]),
    field("brand", Kind::Text, &[Product]),
    field("model", Kind::Text, &[Product]),
    field("price_unit", Kind::Text, &[Product]),
    field("delivery_cost", Kind::Money, &[Product]),
    field("specifications", Kind::Specifications, &[Product]),
    field("quantity_available", Kind::Count, &[Product, Community]),
    field("delivery_available", Kind::Flag, &[Product, Community]),
    field("delivery_radius_km", Kind::Kilometres, &[Product, Community]),
    field("price_type", Kind::Text, &[Service, Community]),
    field("booking_required", Kind::Flag, &[Service]),
    field("min_advance_booking_hours", Kind::Count, &[Service]),
    field("service_radius_km", Kind::Kilometres, &[Service]),
    field("on_site_service", Kind::Flag, &[Service]),
    field("remote_service", Kind::Flag, &[Service]),
    field("requirements", Kind::Prose, &[Service]),
    field("duration_estimate", Kind::Text, &[Service]),
    field("portfolio_urls", Kind::Urls, &[Service]),
    field("certifications", Kind::Labels, &[Service]),
    field("listing_type", Kind::Text, &[Community]),
    field("condition", Kind::Text, &[Community]),
    field("service_type", Kind::Text, &[Community]),
    field("rate", Kind::Money, &[Community]),
    field("rate_type", Kind::Text, &[Community]),
    field("pickup_available", Kind::Flag, &[Community]),
    field("verified", Kind::Flag, ALL),
    field("featured", Kind::Flag, ALL),
];

impl Field {
    pub fn named(name: &str) -> Option<&'static Self> {
        FIELDS.iter().find(|field| field.name == name)
    }

    /// Whether the values of several columns add up, rather than the first one counting.
    pub fn collects(&self) -> bool {
        matches!(self.kind, Kind::Labels | Kind::Urls | Kind::Specifications)
    }
}

#[cfg(test)]
mod tests {
    use nearby_domain::draft::Draft;
    use serde_json::json;

    use super::*;

    /// The domain lists its fields when it refuses one, so a field added there and not here fails this test.
    #[test]
    fn the_table_agrees_with_the_domain() {
        for &kind in ALL {
            let refusal = Draft::read(kind, json!({"?": 1})).unwrap_err().message;
            let listed = refusal.split_once("are: ").unwrap().1.trim_end_matches('.');
            let mut theirs: Vec<&str> = listed.split(", ").chain(["type", "lat", "lng"]).collect();
            let mut ours: Vec<&str> =
                FIELDS.iter().filter(|field| field.types.contains(&kind)).map(|field| field.name).collect();
            theirs.sort_unstable();
            ours.sort_unstable();
            assert_eq!(ours, theirs);
        }
    }
}
