//! A card as the engines store it: its values in a row, without their names.

use std::io;

use nearby_domain::Money;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::card::Card;

/// A packed card's first byte, which JSON never starts with.
const PACKED: u8 = 1;

/// `Card`'s own serde form leaves empty fields out, which a format without names cannot read back.
macro_rules! card_layout {
    (amounts: $($amount:ident)*, others: $($field:ident)*) => {
        impl Card {
            pub fn pack(&self) -> io::Result<Vec<u8>> {
                let mut bytes = Vec::with_capacity(512);
                bytes.push(PACKED);
                // As JSON, since they have no fixed shape.
                let specifications = self.specifications.as_ref().map(serde_json::to_string).transpose()?;
                postcard::to_extend(&specifications, &mut bytes).map_err(io::Error::other)?;
                $(postcard::to_extend(&self.$amount.map(Money::cents), &mut bytes).map_err(io::Error::other)?;)*
                $(postcard::to_extend(&self.$field, &mut bytes).map_err(io::Error::other)?;)*
                Ok(bytes)
            }

            /// Also reads JSON, which an index of layout 2 or earlier holds. A zero byte is an empty field, so with
            /// zeros appended it reads a card that was packed before the last fields were added.
            pub fn unpack(bytes: &[u8]) -> io::Result<Self> {
                let [PACKED, values @ ..] = bytes else { return Ok(serde_json::from_slice(bytes)?) };
                let mut source = postcard::Deserializer::from_bytes(values);
                Ok(Self {
                    specifications: specifications(Deserialize::deserialize(&mut source).map_err(io::Error::other)?)?,
                    $($amount: amount(Deserialize::deserialize(&mut source).map_err(io::Error::other)?),)*
                    $($field: Deserialize::deserialize(&mut source).map_err(io::Error::other)?,)*
                })
            }
        }
    };
}

// A new field goes at the end, since an outdated index is searched while its successor is built.
card_layout!(
    amounts: price rate,
    others: id kind title description category subcategory currency price_unit price_type rate_type listing_type
    condition brand model service_type tags search_keywords organization_id external_id expires_at location reach_km
    remote_service images user_id user_name organization_name rating review_count verified featured
);

fn specifications(json: Option<&str>) -> io::Result<Option<Map<String, Value>>> {
    Ok(json.map(serde_json::from_str).transpose()?)
}

fn amount(cents: Option<u64>) -> Option<Money> {
    Money::try_from(cents? as f64 / 100.0).ok()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_card_comes_back_as_it_was() {
        let bare = json!({"id": "019b3a00-0000-7000-8000-000000000001", "type": "service", "title": "Фургон \"XL\"",
            "category": "vans", "currency": "EUR", "user_id": "u", "verified": true, "featured": false});
        let more = json!({"description": "d", "subcategory": "s", "price": 99_999_999.99, "price_unit": "pu",
            "price_type": "pt", "rate": 0.07, "rate_type": "rt", "listing_type": "lt", "condition": "c", "brand": "b",
            "model": "m", "service_type": "st", "tags": ["a", "b"], "search_keywords": ["k"], "organization_id": "o",
            "external_id": "e", "expires_at": "2027-03-01T12:00:00.000001Z", "location": {"lat": -0.1, "lng": 179.9},
            "reach_km": 2.5, "remote_service": true, "images": ["http://127.0.0.1/i"], "user_name": "n",
            "organization_name": "on", "rating": 4.25, "review_count": 3, "specifications": {"z": [1.5, "ä"], "a": {}}});
        let mut full = bare.clone();
        full.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        for card in [bare, full] {
            let packed = serde_json::from_value::<Card>(card.clone()).unwrap().pack().unwrap();
            assert_eq!(json!(Card::unpack(&packed).unwrap()), card);
            assert!(Card::unpack(&packed[..packed.len() - 1]).is_err());
            assert_eq!(json!(Card::unpack(card.to_string().as_bytes()).unwrap()), card);
        }
    }
}
