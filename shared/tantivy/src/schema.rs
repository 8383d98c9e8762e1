//! The index's fields, and a document in them.

use std::io;
use std::sync::Arc;

use nearby_domain::ListingId;
use nearby_domain::search::Facet;
use nearby_index::property_terms::{PROPERTY_VALUES, SPEC_NUMBERS};
use nearby_index::{Document, IndexedListing, STORED_SORTS};
use nearby_text::Field as TextField;
use serde_json::Value;
use tantivy::schema::{FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::tokenizer::WhitespaceTokenizer;
use tantivy::{Index, SegmentPlugin, TantivyDocument, Term};

use crate::cards::CardsWriter;
use crate::side_file::SideFilePlugin;
use crate::sphere::{NOWHERE, place_of};
use crate::weights::WeightsWriter;

pub const AXES: [&str; 3] = ["x", "y", "z"];
pub const ID_HALVES: [&str; 2] = ["id_high", "id_low"];
/// The price of a listing that has none.
pub const ABSENT: i64 = -1;

pub fn facet_field(facet: Facet) -> String {
    format!("facet_{}", facet.name())
}

#[derive(Clone)]
pub struct Fields {
    pub schema: Schema,
    /// In the order of [`TextField::ALL`].
    pub text: [Field; 4],
    pub id: Field,
    card: Field,
    id_halves: [Field; 2],
    version: Field,
    axes: [Field; 3],
    lat_lng: [Field; 2],
    sort_keys: [Field; 5],
    facets: [Field; 7],
    property_values: Field,
    spec_numbers: Field,
    price: Field,
    expires: Field,
    rating: Field,
    reach_km: Field,
    quality: Field,
}

impl Fields {
    pub fn new() -> Self {
        let mut schema = Schema::builder();
        let text = TextField::ALL.map(|field| {
            let (tokenizer, record) = match field {
                TextField::Terms => return schema.add_custom_field(field.name(), "weights", Value::Null),
                TextField::Words => ("spaced", IndexRecordOption::WithFreqsAndPositions),
                TextField::TitleStarts => ("spaced", IndexRecordOption::Basic),
                TextField::Labels => ("raw", IndexRecordOption::Basic),
            };
            let indexing = TextFieldIndexing::default().set_tokenizer(tokenizer).set_index_option(record);
            schema.add_text_field(
                field.name(),
                TextOptions::default().set_indexing_options(indexing.set_fieldnorms(false)),
            )
        });
        Self {
            text,
            id: schema.add_bytes_field("id", INDEXED),
            card: schema.add_custom_field("card", "cards", Value::Null),
            id_halves: ID_HALVES.map(|name| schema.add_u64_field(name, FAST)),
            version: schema.add_u64_field("version", FAST),
            axes: AXES.map(|name| schema.add_i64_field(name, FAST)),
            lat_lng: ["lat", "lng"].map(|name| schema.add_f64_field(name, FAST)),
            sort_keys: STORED_SORTS.map(|(_, name)| schema.add_i64_field(name, FAST)),
            facets: Facet::NAMES.map(|(_, facet)| schema.add_text_field(&facet_field(facet), FAST)),
            property_values: schema.add_text_field(PROPERTY_VALUES, FAST),
            spec_numbers: schema.add_text_field(SPEC_NUMBERS, FAST),
            price: schema.add_i64_field("price", FAST),
            expires: schema.add_i64_field("expires", FAST),
            rating: schema.add_f64_field("rating", FAST),
            reach_km: schema.add_f64_field("reach_km", FAST),
            quality: schema.add_f64_field("quality", FAST),
            schema: schema.build(),
        }
    }

    pub fn plugins(&self) -> [Arc<dyn SegmentPlugin>; 2] {
        [
            SideFilePlugin::<WeightsWriter>::of(self.text[TextField::Terms as usize]),
            SideFilePlugin::<CardsWriter>::of(self.card),
        ]
    }

    pub fn register_tokenizers(index: &Index) {
        index.tokenizers().register("spaced", WhitespaceTokenizer::default());
    }

    pub fn id_term(&self, id: ListingId) -> Term {
        Term::from_field_bytes(self.id, &id.bits().to_be_bytes())
    }

    /// Tombstones too get a value in each column that searches read, since a column without gaps reads fastest.
    pub fn document(&self, document: &Document) -> io::Result<TantivyDocument> {
        let entry = document.entry.as_ref();
        let mut stored = TantivyDocument::default();
        let id = document.id.bits();
        stored.add_bytes(self.id, &id.to_be_bytes());
        stored.add_u64(self.id_halves[0], (id >> 64) as u64);
        stored.add_u64(self.id_halves[1], id as u64);
        stored.add_u64(self.version, document.version);
        let place = entry.and_then(|entry| entry.location).map_or(NOWHERE, place_of).map(i64::from);
        let sort_keys = entry.map_or([0; 5], |entry| entry.sort_keys);
        for (field, value) in self.axes.into_iter().zip(place).chain(self.sort_keys.into_iter().zip(sort_keys)) {
            stored.add_i64(field, value);
        }
        stored.add_i64(self.price, entry.and_then(|entry| entry.price).map_or(ABSENT, |price| price.cents() as i64));
        stored.add_f64(self.quality, entry.map_or(1.0, |entry| entry.quality.into()));
        if let Some(entry) = entry {
            stored.add_custom(self.card, &entry.packed_card()?);
            self.add_entry(&mut stored, entry);
        }
        Ok(stored)
    }

    fn add_entry(&self, stored: &mut TantivyDocument, entry: &IndexedListing) {
        let [terms, words, title_starts, labels] = self.text;
        stored.add_custom(terms, entry.text.terms.as_bytes());
        stored.add_text(words, &entry.text.words);
        stored.add_text(title_starts, &entry.text.title_starts);
        entry.labels.iter().for_each(|label| stored.add_text(labels, label));
        entry.facets.iter().for_each(|(facet, value)| stored.add_text(self.facets[*facet as usize], value));
        entry.property_values.iter().for_each(|term| stored.add_text(self.property_values, term));
        entry.spec_numbers.iter().for_each(|term| stored.add_text(self.spec_numbers, term));
        if let Some(location) = entry.location {
            stored.add_f64(self.lat_lng[0], location.lat);
            stored.add_f64(self.lat_lng[1], location.lng);
        }
        let reach_km = if entry.is_remote { Some(f64::MAX) } else { entry.reach_km };
        reach_km.into_iter().for_each(|km| stored.add_f64(self.reach_km, km));
        entry.rating.into_iter().for_each(|rating| stored.add_f64(self.rating, rating));
        entry.expires_at_micros.into_iter().for_each(|expiry| stored.add_i64(self.expires, expiry));
    }
}
