//! Checks a listing's `specifications` against its category's attributes, and writes them in the declared form.

use serde_json::{Map, Value};

use super::{Attribute, AttributeType, AttributeValue, Categories};
use crate::content_rules::json_bytes;
use crate::limits::{LABELS, SPECIFICATIONS_BYTES};
use crate::problem::excerpt;
use crate::search::Label;
use crate::specifications::{Measure, SpecKey, entries, normal_form, text_of};
use crate::{Code, Content, Listing, Problem};

const VALUES_IN_AN_ERROR: usize = 20;

type Specifications = Map<String, Value>;

impl Categories {
    /// `before` is what the listing held until now. While it stays in its category, only the attributes that change
    /// are checked, so a listing from before a declaration can still be edited.
    pub fn conform(&self, content: &mut Content, before: Option<&Content>) -> Result<(), Problem> {
        let Some(category) = self.named(&content.category) else { return Ok(()) };
        let kind_of = |content: &Content| (Label::Category.normal_form(&content.category), is_wanted(content));
        let none = Specifications::new();
        let before = before.filter(|before| kind_of(before) == kind_of(content));
        let before = before.map(|before| before.specifications.as_ref().unwrap_or(&none));
        let mut given = content.specifications.clone().unwrap_or_default();
        for attribute in &category.attributes {
            attribute.conform(&mut given, before, attribute.required && !is_wanted(content))?;
        }
        if json_bytes(&given) > SPECIFICATIONS_BYTES {
            return Err(Problem::invalid("specifications", format!("must have at most {SPECIFICATIONS_BYTES} bytes")));
        }
        content.specifications = content.specifications.is_some().then_some(given);
        Ok(())
    }
}

/// Who looks for a thing need not know its attributes.
fn is_wanted(content: &Content) -> bool {
    content.listing_type.as_deref().is_some_and(Listing::means_wanted)
}

fn is_blank(value: &Value) -> bool {
    entries(value).iter().all(|entry| entry.is_null() || entry.as_str().is_some_and(|text| text.trim().is_empty()))
}

impl Attribute {
    fn field(&self) -> String {
        format!("specifications.{}", self.key)
    }

    /// Its values under every spelling of its key.
    fn values_in<'a>(&self, specifications: &'a Specifications) -> Vec<&'a Value> {
        let key = SpecKey::new(&self.key);
        let own = specifications.iter().filter(|(name, value)| SpecKey::new(name) == key && !is_blank(value));
        own.map(|(_, value)| value).collect()
    }

    fn conform(
        &self,
        given: &mut Specifications,
        before: Option<&Specifications>,
        is_required: bool,
    ) -> Result<(), Problem> {
        let old_values = before.map(|before| self.values_in(before));
        let values = self.values_in(given);
        let is_new = |value: &&Value| old_values.as_ref().is_none_or(|old| !old.contains(value));
        let new_values = Vec::from_iter(values.iter().copied().filter(is_new));
        let value = match new_values[..] {
            [] if !values.is_empty() || old_values.is_some_and(|old| old.is_empty()) => return Ok(()),
            [] if is_required => {
                let field = self.field();
                return Err(Problem::new(Code::MissingField, format!("`{field}` is required.")).at(&field));
            }
            [] => None,
            [value] => Some(self.declared_form(value)?),
            _ => return Err(Problem::invalid(&self.field(), "is given twice, in different letter case")),
        };
        let key = SpecKey::new(&self.key);
        given.retain(|name, _| SpecKey::new(name) != key || (*name == self.key && value.is_some()));
        given.extend(value.map(|value| (self.key.clone(), value)));
        Ok(())
    }

    fn declared_form(&self, value: &Value) -> Result<Value, Problem> {
        let declared = match self.r#type {
            AttributeType::Number => self.number(value),
            AttributeType::Choice => self.choice(value).map(Value::from),
            AttributeType::Choices => self.choices(value).map(Value::from),
            AttributeType::Boolean => text_of(value).and_then(|text| normal_form(&text).parse().ok()).map(Value::Bool),
        };
        declared.ok_or_else(|| {
            Problem::invalid(&self.field(), format!("must be {}, not {}", self.wanted(), excerpt(&value.to_string())))
        })
    }

    fn number(&self, value: &Value) -> Option<Value> {
        let Measure { number, unit } = Measure::of(value)?;
        let plain = |unit: &str| normal_form(unit.trim_end_matches('.')).replace('²', "2").replace('³', "3");
        if !unit.is_empty() && self.unit.as_deref().map(plain) != Some(plain(unit)) {
            return None;
        }
        Some(if number.fract() == 0.0 { (number as i64).into() } else { number.into() })
    }

    /// A value may also be given by its label in any language.
    fn choice(&self, value: &Value) -> Option<&str> {
        let given = normal_form(&text_of(value)?);
        let has_label = |declared: &&AttributeValue| match declared {
            AttributeValue::Plain(_) => false,
            AttributeValue::Labelled { labels, .. } => labels.values().any(|label| normal_form(label) == given),
        };
        let by_value = self.values.iter().find(|declared| normal_form(declared.value()) == given);
        by_value.or_else(|| self.values.iter().find(has_label)).map(AttributeValue::value)
    }

    /// A spreadsheet has the list in one cell.
    fn choices(&self, value: &Value) -> Option<Vec<&str>> {
        let listed = match value.as_str().filter(|_| self.choice(value).is_none()) {
            Some(cell) => cell.split([',', ';', '|']).map(Value::from).collect(),
            None => entries(value).to_vec(),
        };
        if listed.len() > LABELS {
            return None;
        }
        let mut chosen = Vec::new();
        for entry in listed.iter().filter(|entry| !is_blank(entry)) {
            let choice = self.choice(entry)?;
            if !chosen.contains(&choice) {
                chosen.push(choice);
            }
        }
        (!chosen.is_empty()).then_some(chosen)
    }

    /// Completes the error "`field` must be ...".
    fn wanted(&self) -> String {
        let shown = Vec::from_iter(self.values.iter().take(VALUES_IN_AN_ERROR).map(AttributeValue::value)).join(", ");
        let more = if self.values.len() > VALUES_IN_AN_ERROR { " and the others that the category lists" } else { "" };
        match (self.r#type, &self.unit) {
            (AttributeType::Number, Some(unit)) => format!("a number in {unit}"),
            (AttributeType::Number, None) => "a number".to_owned(),
            (AttributeType::Choice, _) => format!("one of {shown}{more}"),
            (AttributeType::Choices, _) => format!("a list of up to {LABELS} of {shown}{more}"),
            (AttributeType::Boolean, _) => "true or false".to_owned(),
        }
    }
}
