//! A document as the node takes it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io;

use nearby_domain::ListingId;
use nearby_index::property_terms::{PROPERTY_VALUES, SPEC_NUMBERS};
use nearby_index::{Document, IndexedListing, STORED_SORTS};
use nearby_text::Field;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::mapping::{Layout, facet_field};
use crate::stored_card;

/// The node keeps it for a while, so what is empty is left out.
#[derive(Serialize)]
struct Source<'a> {
    id: ListingId,
    #[serde(flatten)]
    fields: Map<String, Value>,
    #[serde(flatten)]
    text: BTreeMap<&'static str, &'a str>,
    #[serde(flatten)]
    lists: BTreeMap<Cow<'static, str>, Vec<&'a str>>,
}

/// `region` is given for an index with several shards.
pub fn source(document: &Document, layout: Layout, region: Option<&str>) -> io::Result<String> {
    let mut source = Source { id: document.id, fields: Map::new(), text: BTreeMap::new(), lists: BTreeMap::new() };
    if let Some(region) = region {
        source.text.insert("region", region);
        source.fields.insert("version".to_owned(), document.version.into());
    }
    if let Some(entry) = &document.entry {
        source.add(entry, layout)?;
    }
    Ok(serde_json::to_string(&source)?)
}

impl<'a> Source<'a> {
    fn add(&mut self, entry: &'a IndexedListing, layout: Layout) -> io::Result<()> {
        let reach_m = if entry.is_remote { Some(-1.0) } else { entry.reach_km.map(|km| km * 1000.0) };
        let values: [(&str, Value); 7] = [
            ("card", stored_card::encode(entry, layout)?.into()),
            // As text, since `copy_to` takes no object.
            ("location", entry.location.map(|at| format!("{},{}", at.lat, at.lng)).into()),
            ("reach_m", reach_m.into()),
            ("price", entry.price.map(|price| price.cents()).into()),
            ("rating", entry.rating.into()),
            ("expires", entry.expires_at_micros.into()),
            ("quality", entry.quality.into()),
        ];
        let sort_keys = STORED_SORTS.iter().zip(entry.sort_keys).map(|((_, name), key)| (*name, key.into()));
        let given = values.into_iter().chain(sort_keys).filter(|(_, value)| !value.is_null());
        self.fields.extend(given.map(|(name, value)| (name.to_owned(), value)));
        self.text.insert(Field::Terms.name(), &entry.text.terms);
        self.text.insert(Field::Words.name(), &entry.text.words);
        self.text.insert(Field::TitleStarts.name(), &entry.text.title_starts);
        let lists = [
            (Field::Labels.name(), &entry.labels),
            (PROPERTY_VALUES, &entry.property_values),
            (SPEC_NUMBERS, &entry.spec_numbers),
        ];
        for (name, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            self.lists.insert(name.into(), list.iter().map(String::as_str).collect());
        }
        for (facet, value) in &entry.facets {
            self.lists.entry(facet_field(*facet).into()).or_default().push(value);
        }
        Ok(())
    }
}
