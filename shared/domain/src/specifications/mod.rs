//! A listing's `specifications` as search sees them. They are read the same way whether a category declares them or
//! not, so declaring an attribute changes nothing in the index.

mod number;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub(crate) use self::number::Measure;
use crate::limits::{LABEL_CHARS, LABELS, SPEC_KEY_CHARS, SPEC_VALUES};
use crate::search::Label;

const YES: [&str; 4] = ["true", "yes", "ja", "да"];
const NO: [&str; 4] = ["false", "no", "nein", "нет"];

/// A key of `specifications`, in the form in which keys are compared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SpecKey(String);

impl SpecKey {
    /// `None` for a key that is blank, too long or has control characters.
    pub fn new(key: &str) -> Option<Self> {
        let normal = Label::Tag.normal_form(key);
        let fits = !normal.is_empty() && key.trim().chars().count() <= SPEC_KEY_CHARS;
        (fits && !normal.contains(char::is_control)).then_some(Self(normal))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// One value of a key. A list has one for each entry.
#[derive(Clone, Debug, PartialEq)]
pub struct SpecValue {
    pub key: SpecKey,
    pub text: String,
    /// Also for text such as "120 000 km".
    pub number: Option<f64>,
}

/// The values that can be filtered and counted. Nested objects and long texts are not among them.
pub fn values(specifications: &Map<String, Value>) -> impl Iterator<Item = SpecValue> {
    let keyed = specifications.iter().filter_map(|(key, value)| Some((SpecKey::new(key)?, value)));
    let all = keyed.flat_map(|(key, value)| {
        entries(value).iter().take(LABELS).filter_map(move |entry| {
            let text = text_of(entry)?;
            Some(SpecValue { key: key.clone(), text, number: Measure::of(entry).map(|measure| measure.number) })
        })
    });
    all.take(SPEC_VALUES)
}

/// A list's entries, or the value alone.
pub(crate) fn entries(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

pub(crate) fn text_of(value: &Value) -> Option<String> {
    let text = match value {
        Value::String(text) => text.trim().to_owned(),
        // So that 42.0 reads as 42.
        Value::Number(number) if number.is_f64() => number.as_f64()?.to_string(),
        Value::Number(_) | Value::Bool(_) => value.to_string(),
        Value::Null | Value::Array(_) | Value::Object(_) => return None,
    };
    (1..=LABEL_CHARS).contains(&text.chars().count()).then_some(text)
}

/// The form in which values are compared. The words for yes and no equal `true` and `false`.
pub fn normal_form(value: &str) -> String {
    match Label::Tag.normal_form(value) {
        word if YES.contains(&word.as_str()) => true.to_string(),
        word if NO.contains(&word.as_str()) => false.to_string(),
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn scalars_and_lists_of_them_are_values() {
        let given = json!({" Size ": [42.0, "L", null, [1]], "new": true, "box": {"a": 1}, "note": "n".repeat(101),
            "": 1, "a\u{1f}b": 1, "huge": 1e300, "weight": "2,5 kg"});
        let found = Vec::from_iter(values(given.as_object().unwrap()));
        let found = Vec::from_iter(found.iter().map(|value| (value.key.as_str(), value.text.as_str(), value.number)));
        let expected =
            [("size", "42", Some(42.0)), ("size", "L", None), ("new", "true", None), ("weight", "2,5 kg", Some(2.5))];
        assert_eq!(found, expected);
    }

    #[test]
    fn their_number_is_limited() {
        let list = Value::from_iter(0..60);
        let given = Map::from_iter((0..20).map(|key| (key.to_string(), list.clone())));
        assert_eq!(values(&given).count(), SPEC_VALUES);
        assert_eq!(values(&given).filter(|value| value.key.as_str() == "0").count(), LABELS);
    }
}
