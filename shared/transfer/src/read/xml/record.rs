//! An XML element as the record that JSON would have for it.

use serde_json::{Map, Value};

use super::parser::Element;

pub type Record = Map<String, Value>;

/// Where an element without text has its value, as in `<Image url="..."/>`.
const VALUE_ATTRIBUTES: [&str; 5] = ["url", "href", "src", "term", "value"];
/// What belongs after an element's text, as in `<price currency="EUR">`.
const UNIT_ATTRIBUTES: [&str; 2] = ["currency", "unit"];

/// The element's children and attributes by their names. Children of one name make a list, and those such as
/// `<param name="Colour">` an object.
pub fn record_of(element: Element) -> Record {
    let mut record = Record::new();
    for child in element.children {
        let key = child.local_name().to_owned();
        let label = child.attribute("name").map(str::to_owned);
        let Some(value) = value_of(child) else { continue };
        let value = match label {
            Some(label) if !value.is_object() && !is_address(&value) => Record::from_iter([(label, value)]).into(),
            _ => value,
        };
        add(&mut record, key, value);
    }
    for (key, value) in element.attributes {
        if !key.starts_with("xmlns") && !value.trim().is_empty() {
            record.entry(key).or_insert(value.into());
        }
    }
    record
}

fn is_address(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.starts_with("http://") || text.starts_with("https://"))
}

fn value_of(element: Element) -> Option<Value> {
    let text = element.text.trim();
    if !text.is_empty() {
        let unit = UNIT_ATTRIBUTES.iter().find_map(|name| element.attribute(name));
        return Some(unit.map_or_else(|| text.to_owned(), |unit| format!("{text} {unit}")).into());
    }
    if element.children.is_empty() {
        return VALUE_ATTRIBUTES.iter().find_map(|name| element.attribute(name)).map(Value::from);
    }
    let record = record_of(element);
    // A wrapper such as `<Images>` stands for what it holds.
    if record.len() > 1 { Some(record.into()) } else { record.into_values().next() }
}

fn add(record: &mut Record, key: String, value: Value) {
    match (record.get_mut(&key), value) {
        (None, value) => drop(record.insert(key, value)),
        (Some(Value::Object(labelled)), Value::Object(more)) if more.len() == 1 => {
            more.into_iter().for_each(|(label, value)| add(labelled, label, value));
        }
        (Some(Value::Array(list)), value) => list.push(value),
        (Some(first), value) => *first = vec![first.take(), value].into(),
    }
}

/// The text under a key, or the first of several.
pub fn text_at<'a>(record: &'a Record, key: &str) -> Option<&'a str> {
    let value = record.get(key)?;
    value.get(0).unwrap_or(value).as_str()
}
