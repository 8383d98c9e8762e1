//! The categories that admins declare, each with the attributes that its listings have in `specifications`.

mod conform;
mod rules;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::rules::{Labelled, LabelledList, Labels, LabelsByLanguage};
use crate::fields::Fields;
use crate::input::rules::{Flag, NestedList, OneOf, Text};
use crate::input::{Choice, Input, named_schema};
use crate::limits::{ATTRIBUTE_VALUES, ATTRIBUTES, CATEGORIES, LABEL_CHARS, SPEC_KEY_CHARS, SUBCATEGORIES, UNIT_CHARS};
use crate::search::Label;
use crate::{Problem, specifications};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output, check = Self::check)]
pub struct Categories {
    #[input(NestedList(CATEGORIES))]
    pub categories: Vec<Category>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output, check = Self::check)]
pub struct Category {
    /// What its listings have as `category`, in any letter case.
    #[input(Text(LABEL_CHARS))]
    pub name: String,
    /// What to show for it, by language code.
    #[input(LabelsByLanguage, default)]
    pub labels: BTreeMap<String, String>,
    /// Those to offer. A listing may have another.
    #[input(LabelledList(SUBCATEGORIES, "name"), default)]
    pub subcategories: Vec<Subcategory>,
    #[input(NestedList(ATTRIBUTES), default)]
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Subcategory {
    Plain(String),
    Labelled { name: String, labels: BTreeMap<String, String> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Choice)]
#[serde(rename_all = "snake_case")]
pub enum AttributeType {
    Number,
    Choice,
    Choices,
    Boolean,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output, check = Self::check)]
pub struct Attribute {
    /// Its key in `specifications`: letters, digits, spaces, _ and -.
    #[input(Text(SPEC_KEY_CHARS))]
    pub key: String,
    /// A `choice` is one of `values`, and `choices` a list of them.
    #[input(OneOf(&AttributeType::NAMES))]
    pub r#type: AttributeType,
    /// What to show for it, by language code.
    #[input(LabelsByLanguage, default)]
    pub labels: BTreeMap<String, String>,
    /// For a `number` only.
    #[input(Text(UNIT_CHARS))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// For a `choice` or `choices` only, which need at least one.
    #[input(LabelledList(ATTRIBUTE_VALUES, "value"), default)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<AttributeValue>,
    /// A wanted listing may still leave it out.
    #[input(Flag, default = false)]
    pub required: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum AttributeValue {
    Plain(String),
    Labelled { value: String, labels: BTreeMap<String, String> },
}

named_schema!(
    /// The OpenAPI schema of [`Categories`] in a request.
    CategoriesInput = Categories::json_schema(None)
);

impl Categories {
    pub fn named(&self, name: &str) -> Option<&Category> {
        let wanted = Label::Category.normal_form(name);
        self.categories.iter().find(|category| Label::Category.normal_form(&category.name) == wanted)
    }

    fn check(&self, fields: &Fields) -> Result<(), Problem> {
        let names = self.categories.iter().map(|category| category.name.as_str());
        match repeated(names, |name| Label::Category.normal_form(name)) {
            Some(name) => Err(fields.invalid("categories", format!("has \"{name}\" twice"))),
            None => Ok(()),
        }
    }
}

impl Category {
    fn check(&self, fields: &Fields) -> Result<(), Problem> {
        let twice = |list, name| fields.invalid(list, format!("of \"{}\" has \"{name}\" twice", self.name));
        let subcategories = self.subcategories.iter().map(Subcategory::name);
        if let Some(name) = repeated(subcategories, |name| Label::Subcategory.normal_form(name)) {
            return Err(twice("subcategories", name));
        }
        let keys = self.attributes.iter().map(|attribute| attribute.key.as_str());
        repeated(keys, specifications::SpecKey::new).map_or(Ok(()), |key| Err(twice("attributes", key)))
    }
}

impl Subcategory {
    pub fn name(&self) -> &str {
        let (Self::Plain(name) | Self::Labelled { name, .. }) = self;
        name
    }
}

impl Attribute {
    fn check(&self, fields: &Fields) -> Result<(), Problem> {
        let key = &self.key;
        // A point or a comma would not survive in `spec.KEY.min` or in `facets`.
        let is_plain = |c: char| c.is_alphanumeric() || matches!(c, ' ' | '_' | '-');
        if !key.chars().all(is_plain) || key.trim() != key {
            let rule = format!("may have only letters, digits, _, - and spaces between them, unlike \"{key}\"");
            return Err(fields.invalid("key", rule));
        }
        let refusal = |name, rule: &str| Err(fields.invalid(name, format!("of \"{key}\" {rule}")));
        if self.unit.is_some() && self.r#type != AttributeType::Number {
            return refusal("unit", "is only for the type number");
        }
        match (self.r#type, self.values.is_empty()) {
            (AttributeType::Choice | AttributeType::Choices, true) => refusal("values", "must have at least one entry"),
            (AttributeType::Number | AttributeType::Boolean, false) => {
                refusal("values", "is only for the types choice and choices")
            }
            _ => repeated(self.values.iter().map(AttributeValue::value), specifications::normal_form)
                .map_or(Ok(()), |value| refusal("values", &format!("has \"{value}\" twice"))),
        }
    }
}

impl AttributeValue {
    pub fn value(&self) -> &str {
        let (Self::Plain(value) | Self::Labelled { value, .. }) = self;
        value
    }
}

impl Labelled for Subcategory {
    fn new(name: String, labels: Option<Labels>) -> Self {
        match labels {
            Some(labels) => Self::Labelled { name, labels },
            None => Self::Plain(name),
        }
    }
}

impl Labelled for AttributeValue {
    fn new(value: String, labels: Option<Labels>) -> Self {
        match labels {
            Some(labels) => Self::Labelled { value, labels },
            None => Self::Plain(value),
        }
    }
}

/// The first name whose normal form an earlier one has.
fn repeated<'a, T: Ord>(mut names: impl Iterator<Item = &'a str>, normal_form: impl Fn(&str) -> T) -> Option<&'a str> {
    let mut seen = BTreeSet::new();
    names.find(|name| !seen.insert(normal_form(name)))
}
