//! A listing in schema.org's terms. It names the town, but no person, contact or coordinates.

use nearby_domain::{Listing, ListingType};
use serde_json::{Value, json};

use super::site::Site;

pub fn structured_data(listing: &Listing, site: &Site) -> Value {
    let content = &listing.content;
    let is_service = listing.kind == ListingType::Service || content.service_type.is_some();
    let images = Vec::from_iter(content.images.iter().map(|image| site.image_url(image)));
    let rating = |value| json!({"@type": "AggregateRating", "ratingValue": value, "ratingCount": listing.review_count});
    without_nulls(json!({
        "@context": "https://schema.org",
        "@type": if is_service { "Service" } else { "Product" },
        "url": site.listing_url(listing),
        "name": content.title,
        "description": content.description,
        "category": content.category,
        "image": (!images.is_empty()).then_some(images),
        "brand": content.brand.as_ref().map(|name| json!({"@type": "Brand", "name": name})),
        "model": content.model,
        "aggregateRating": listing.rating.map(rating),
        "offers": offer(listing),
    }))
}

fn offer(listing: &Listing) -> Value {
    let content = &listing.content;
    let is_sold_out = content.quantity_available == Some(0);
    let is_available = content.availability_status == "available" && !is_sold_out && !listing.is_wanted();
    let place = |town| json!({"@type": "Place", "address": {"@type": "PostalAddress", "addressLocality": town}});
    without_nulls(json!({
        "@type": if listing.is_wanted() { "Demand" } else { "Offer" },
        "price": content.price,
        "priceCurrency": content.price.map(|_| &content.currency),
        "availability": is_available.then_some("https://schema.org/InStock"),
        "validThrough": content.expires_at,
        "availableAtOrFrom": listing.town.as_ref().map(place),
        "seller": listing.organization_name.as_ref().map(|name| json!({"@type": "Organization", "name": name})),
    }))
}

fn without_nulls(mut value: Value) -> Value {
    if let Some(members) = value.as_object_mut() {
        members.retain(|_, member| !member.is_null());
    }
    value
}
