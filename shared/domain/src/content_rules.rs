//! The rules of those listing fields that have one of their own.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use crate::fields::{Fields, Read};
use crate::input::{ColumnKind, Rule};
use crate::limits::{CONTACT_CHARS, LABEL_CHARS, SPECIFICATIONS_BYTES};

const MOST_CONTACT_LINES: usize = 10;

/// Three letters in any case, which are stored as capitals.
pub struct CurrencyCode;

impl Rule<String> for CurrencyCode {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<String> {
        let Some(code) = fields.text(name, LABEL_CHARS)? else { return Ok(None) };
        if code.len() != 3 || !code.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            return Err(fields.invalid(name, "must be a three-letter code such as EUR"));
        }
        Ok(Some(code.to_uppercase()))
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": "^[A-Za-z]{3}$"})
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Currency
    }
}

/// Free text, or named lines such as `{"phone": "..."}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Contact {
    Text(String),
    Lines(BTreeMap<String, String>),
}

impl Contact {
    fn is_within_limits(&self) -> bool {
        let fits = |text: &String| text.chars().count() <= CONTACT_CHARS;
        match self {
            Self::Text(text) => fits(text),
            Self::Lines(lines) => lines.len() <= MOST_CONTACT_LINES && lines.keys().chain(lines.values()).all(fits),
        }
    }
}

pub struct TextOrLines;

impl Rule<Contact> for TextOrLines {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Contact> {
        let Some(value) = fields.raw(name) else { return Ok(None) };
        serde_json::from_value(value).ok().filter(Contact::is_within_limits).map(Some).ok_or_else(|| {
            let text = format!("text of at most {CONTACT_CHARS} characters");
            fields.invalid(name, format!("must be {text}, or an object of up to {MOST_CONTACT_LINES} such"))
        })
    }

    fn schema(&self) -> Value {
        let text = json!({"type": "string", "maxLength": CONTACT_CHARS});
        json!({"anyOf": [
            text,
            {"type": "object", "maxProperties": MOST_CONTACT_LINES, "propertyNames": text, "additionalProperties": text},
        ]})
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Contact
    }
}

/// Any object, up to a size.
pub struct Specifications;

impl Rule<Map<String, Value>> for Specifications {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Map<String, Value>> {
        match fields.raw(name) {
            None => Ok(None),
            Some(Value::Object(object)) if json_bytes(&object) <= SPECIFICATIONS_BYTES => Ok(Some(object)),
            Some(_) => {
                Err(fields.invalid(name, format!("must be a JSON object of at most {SPECIFICATIONS_BYTES} bytes")))
            }
        }
    }

    fn schema(&self) -> Value {
        let description = format!("At most {SPECIFICATIONS_BYTES} bytes as JSON.");
        json!({"type": "object", "additionalProperties": {}, "description": description})
    }

    fn column(&self) -> ColumnKind {
        ColumnKind::Specifications
    }
}

pub fn json_bytes(value: &impl Serialize) -> usize {
    serde_json::to_vec(value).map_or(usize::MAX, |json| json.len())
}
