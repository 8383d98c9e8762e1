//! The attributes of a hit that can be filtered and counted, and the conditions on them.

use std::ops::Bound::{Excluded, Included, Unbounded};

use nearby_domain::limits::TITLE_CHARS;
use nearby_domain::problem::excerpt;
use nearby_domain::search::{Filter, Label, NumberProperty, NumberRange, SpecKey, TextProperty};
use serde::Serialize;

/// Between the levels of a hierarchical facet's value.
pub(crate) const LEVEL_SEPARATOR: &str = " > ";
pub(crate) const SPECIFICATIONS: &str = "specifications";

/// Why a condition cannot be used. It completes a sentence that starts with the parameter's name.
pub(crate) type Refusal = String;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) enum Attribute {
    ObjectId,
    Label(Label),
    /// `categories.lvl1`.
    CategoryPath,
    /// `categories.lvl2` and below, which a menu may ask for and no listing has.
    DeeperLevel,
    Featured,
    Price,
    /// It is counted in whole stars.
    Rating,
    Specification(SpecKey),
}

impl Attribute {
    pub fn named(name: &str) -> Option<Self> {
        match name.split_once('.') {
            Some(("categories" | "hierarchicalCategories", level)) => match level.strip_prefix("lvl")?.parse().ok()? {
                0_u8 => Some(Self::Label(Label::Category)),
                1 => Some(Self::CategoryPath),
                _ => Some(Self::DeeperLevel),
            },
            Some((SPECIFICATIONS | "spec", key)) => SpecKey::new(key).map(Self::Specification),
            Some(_) => None,
            None => match name {
                "objectID" | "id" => Some(Self::ObjectId),
                "tags" | "_tags" => Some(Self::Label(Label::Tag)),
                "featured" => Some(Self::Featured),
                "price" => Some(Self::Price),
                "rating" => Some(Self::Rating),
                _ => Label::ALL.into_iter().find(|label| label.name() == name).map(Self::Label),
            },
        }
    }

    pub fn text_property(&self) -> Option<TextProperty> {
        match self {
            Self::Label(label) => Some(TextProperty::Label(*label)),
            Self::CategoryPath => Some(TextProperty::CategoryPath),
            Self::Specification(key) => Some(TextProperty::Spec(key.clone())),
            Self::Featured => Some(TextProperty::Featured),
            Self::Rating => Some(TextProperty::Stars),
            Self::ObjectId | Self::DeeperLevel | Self::Price => None,
        }
    }

    pub fn number_property(&self) -> Option<NumberProperty> {
        match self {
            Self::Price => Some(NumberProperty::Price),
            Self::Rating => Some(NumberProperty::Rating),
            Self::Specification(key) => Some(NumberProperty::Spec(key.clone())),
            Self::ObjectId | Self::Label(_) | Self::CategoryPath | Self::DeeperLevel | Self::Featured => None,
        }
    }
}

fn filterable(name: &str) -> Result<Attribute, Refusal> {
    Attribute::named(name).ok_or_else(|| format!("names `{}`, an attribute that cannot be filtered", excerpt(name)))
}

fn number(text: &str) -> Result<f64, Refusal> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("needs a number in place of \"{}\"", excerpt(text)))
}

/// `name:value`.
pub(crate) fn equals(name: &str, value: &str) -> Result<Filter, Refusal> {
    if value.chars().count() > TITLE_CHARS {
        return Err(format!("may have values of at most {TITLE_CHARS} characters"));
    }
    let nothing = Filter::Any(Vec::new());
    match filterable(name)? {
        Attribute::ObjectId => Ok(value.parse().map_or(nothing, Filter::Id)),
        Attribute::Price => compares(name, "=", value),
        Attribute::Rating if value.contains('.') => compares(name, "=", value),
        other => Ok(other.text_property().map_or(nothing, |property| Filter::equals(property, value))),
    }
}

/// `name < value` and the like.
pub(crate) fn compares(name: &str, operator: &str, value: &str) -> Result<Filter, Refusal> {
    let value = number(value)?;
    let below = NumberRange { min: Unbounded, max: Excluded(value) };
    let above = NumberRange { min: Excluded(value), max: Unbounded };
    match operator {
        "<" => within(name, below),
        ">" => within(name, above),
        "<=" => within(name, NumberRange { min: Unbounded, max: Included(value) }),
        ">=" => within(name, NumberRange { min: Included(value), max: Unbounded }),
        "=" => within(name, NumberRange { min: Included(value), max: Included(value) }),
        "!=" => Ok(Filter::Any(vec![within(name, below)?, within(name, above)?])),
        _ => Err(format!("has the unknown operator {}; use <, <=, =, !=, >= or >", excerpt(operator))),
    }
}

/// `name:least TO most`.
pub(crate) fn between(name: &str, least: &str, most: &str) -> Result<Filter, Refusal> {
    within(name, NumberRange { min: Included(number(least)?), max: Included(number(most)?) })
}

fn within(name: &str, range: NumberRange) -> Result<Filter, Refusal> {
    let attribute = filterable(name)?;
    if matches!(attribute, Attribute::Label(Label::Verified) | Attribute::Featured) {
        // Algolia also compares a boolean as 0 or 1.
        let admitted = [(0.0, "false"), (1.0, "true")].into_iter().filter(|it| range.contains(it.0));
        return admitted.map(|(_, value)| equals(name, value)).collect::<Result<_, _>>().map(Filter::Any);
    }
    let property = attribute.number_property().ok_or_else(|| format!("compares `{name}`, which is not a number"))?;
    Ok(Filter::Range(property, range))
}

/// The filters as one, without a group of one.
pub(crate) fn grouped(mut filters: Vec<Filter>, group: fn(Vec<Filter>) -> Filter) -> Filter {
    if filters.len() == 1 { filters.remove(0) } else { group(filters) }
}
