//! What each kind of feed needs so that a record stands alone, as it must in a file of rejects.

use anyhow::Result;
use serde_json::Value;

use super::parser::{Element, Parser};
use super::record::{Record, record_of, text_at};
use crate::read::categories::{Categories, LOOKED_UP};

/// Each record of such a feed has this key, without a value. It tells the feed's kind wherever the record goes.
pub const YML_MARK: &str = "yandex_yml";
pub const MERCHANT_MARK: &str = "google_merchant";
pub const AVITO_MARK: &str = "avito_xml";

const GOOGLE_NAMESPACE: &str = "base.google.com/ns/";

pub enum Feed {
    Yml {
        categories: Categories,
        currency: Option<String>,
    },
    /// RSS or Atom, with the prefix of Google's elements.
    Merchant {
        prefix: String,
    },
    Avito,
    Other,
}

impl Feed {
    /// Reads the shop's categories and its main currency. They come before the offers in nearly all feeds.
    pub fn yml(mut parser: Parser, record_name: &str) -> Result<Self> {
        let mut categories = Categories::default();
        let mut currency = None;
        while let Some(element) = parser.enter()? {
            if element.is(record_name) {
                if !categories.is_empty() {
                    break;
                }
                parser.complete(element)?;
            } else if element.is("category") {
                let category = parser.complete(element)?;
                if let Some(id) = category.attribute("id") {
                    categories.add(id, category.attribute("parentId"), &category.text)?;
                }
            } else if element.is("currency") && element.attribute("rate").is_none_or(|rate| rate.parse() == Ok(1.0)) {
                currency = currency.or(element.attribute("id").map(str::to_owned));
            }
        }
        Ok(Self::Yml { categories, currency })
    }

    pub fn merchant(root: &Element) -> Self {
        let declared = root.attributes.iter().find(|(_, address)| address.contains(GOOGLE_NAMESPACE));
        let prefix = declared.and_then(|(key, _)| key.strip_prefix("xmlns:")).unwrap_or("g");
        Self::Merchant { prefix: format!("{prefix}:") }
    }

    pub fn record(&self, element: Element) -> Record {
        let (mut record, mark) = match self {
            Self::Yml { categories, currency } => (offer(element, categories, currency.as_deref()), YML_MARK),
            Self::Merchant { prefix } => (merchant_item(element, prefix), MERCHANT_MARK),
            Self::Avito => (avito_ad(element), AVITO_MARK),
            Self::Other => return record_of(element),
        };
        record.insert(mark.to_owned(), Value::Null);
        record
    }
}

fn offer(element: Element, categories: &Categories, currency: Option<&str>) -> Record {
    let mut record = record_of(element);
    if let Some(names) = text_at(&record, "categoryId").map(|id| categories.look_up(id)) {
        let found = LOOKED_UP.into_iter().zip(names).filter(|(_, name)| !name.is_null());
        record.extend(found.map(|(key, name)| (key.to_owned(), name)));
    }
    if let Some(currency) = currency {
        record.entry("currencyId").or_insert(currency.into());
    }
    // Offers of the types `artist.title` and `vendor.model` have their name in parts.
    let parts: &[&str] = match record.contains_key("title") {
        true => &["artist", "title"],
        false => &["typePrefix", "vendor", "model"],
    };
    let parts = parts.iter().filter_map(|key| text_at(&record, key));
    let name = joined(parts.collect());
    if !name.is_empty() {
        record.entry("name").or_insert(name.into());
    }
    record
}

/// Leaves out a part that a later one repeats, as a model often does with its vendor.
fn joined(parts: Vec<&str>) -> String {
    let is_repeated = |index: usize| parts[index + 1..].iter().any(|later| later.contains(parts[index]));
    (0..parts.len()).filter(|index| !is_repeated(*index)).map(|index| parts[index]).collect::<Vec<_>>().join(" ")
}

/// Google's elements win over those of RSS and Atom, such as `g:id` over `id`. Other namespaces keep their prefix.
fn merchant_item(mut element: Element, prefix: &str) -> Record {
    let is_own = |child: &Element| child.name.starts_with(prefix) || child.name.starts_with("g:");
    let (own, mut others): (Vec<Element>, Vec<Element>) = element.children.into_iter().partition(is_own);
    for other in &mut others {
        other.name = other.name.replace(':', "_");
    }
    element.children = others;
    let mut record = record_of(element);
    record.extend(record_of(Element { children: own, ..Element::default() }));
    record
}

/// Avito writes the titles of vehicles and property itself, so their ads have none.
fn avito_ad(element: Element) -> Record {
    let mut record = record_of(element);
    let part = |key, unit| text_at(&record, key).map(|text| format!("{text}{unit}"));
    let parts = match part("Make", "") {
        Some(make) => [
            Some(joined([Some(make.as_str()), text_at(&record, "Model")].into_iter().flatten().collect())),
            part("Year", ""),
            None,
        ],
        None if record.contains_key("Square") || record.contains_key("LandArea") => {
            let is_number = text_at(&record, "Rooms").is_some_and(|rooms| rooms.parse::<u32>().is_ok());
            let rooms = part("Rooms", if is_number { " комн." } else { "" });
            [
                part("ObjectType", "").or(part("Category", "")),
                rooms,
                part("Square", " м²").or(part("LandArea", " сот.")),
            ]
        }
        None => return record,
    };
    let title = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
    record.entry("Title").or_insert(title.into());
    record
}
