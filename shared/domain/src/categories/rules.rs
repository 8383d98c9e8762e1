//! The rules of a category's fields that have one of their own.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::Problem;
use crate::fields::{Fields, Read};
use crate::input::Rule;
use crate::input::rules::{Text, TextOrNumber};
use crate::limits::{LABEL_CHARS, LANGUAGES};

pub type Labels = BTreeMap<String, String>;

const LANGUAGE_CODE_CHARS: usize = 12;

/// An object such as `{"en": "Cars", "de": "Autos"}`. Blank labels are dropped.
pub struct LabelsByLanguage;

impl Rule<Labels> for LabelsByLanguage {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Labels> {
        let Some(value) = fields.raw(name) else { return Ok(None) };
        let fits = |(code, label): (&String, &String)| is_language_code(code) && label.chars().count() <= LABEL_CHARS;
        let labels = serde_json::from_value::<Labels>(value).ok();
        let Some(mut labels) = labels.filter(|labels| labels.len() <= LANGUAGES && labels.iter().all(fits)) else {
            let texts = format!("up to {LANGUAGES} texts of at most {LABEL_CHARS} characters");
            return Err(fields.invalid(name, format!("must be an object of {texts}, by language codes such as de")));
        };
        labels.retain(|_, label| !label.trim().is_empty());
        Ok(Some(labels))
    }

    fn schema(&self) -> Value {
        json!({
            "type": "object",
            "maxProperties": LANGUAGES,
            "propertyNames": {"pattern": "^[a-z]{2,3}(-[A-Za-z0-9]+)*$", "maxLength": LANGUAGE_CODE_CHARS},
            "additionalProperties": {"type": "string", "maxLength": LABEL_CHARS},
        })
    }
}

fn is_language_code(code: &str) -> bool {
    let mut parts = code.split('-');
    let language = parts.next().unwrap_or_default();
    code.len() <= LANGUAGE_CODE_CHARS
        && (2..=3).contains(&language.len())
        && language.bytes().all(|byte| byte.is_ascii_lowercase())
        && parts.all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

/// An entry of a [`LabelledList`].
pub trait Labelled {
    fn new(text: String, labels: Option<Labels>) -> Self;
}

/// A list of at most so many entries. Each is a text, or an object that has the text in the named field, and `labels`.
pub struct LabelledList(pub usize, pub &'static str);

impl LabelledList {
    fn read_entry<T: Labelled>(&self, fields: &Fields, name: &str, entry: Value) -> Result<T, Problem> {
        let is_object = entry.is_object();
        let mut entry = fields.nested(name, if is_object { entry } else { json!({self.1: entry}) })?;
        let text = entry.code(self.1, LABEL_CHARS)?;
        let labels = LabelsByLanguage.read(&mut entry, "labels")?.unwrap_or_default();
        entry.finish()?;
        Ok(T::new(entry.required(self.1, text)?.trim().to_owned(), is_object.then_some(labels)))
    }
}

impl<T: Labelled> Rule<Vec<T>> for LabelledList {
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<Vec<T>> {
        fields.if_given(name, |fields| {
            fields.list(name, self.0)?.into_iter().map(|entry| self.read_entry(fields, name, entry)).collect()
        })
    }

    fn schema(&self) -> Value {
        let object = json!({
            "type": "object",
            "properties": {self.1: Rule::<String>::schema(&Text(LABEL_CHARS)), "labels": LabelsByLanguage.schema()},
            "required": [self.1],
            "additionalProperties": false,
        });
        let text = Rule::<String>::schema(&TextOrNumber(LABEL_CHARS));
        json!({"type": "array", "maxItems": self.0, "items": {"anyOf": [text, object]}})
    }
}
