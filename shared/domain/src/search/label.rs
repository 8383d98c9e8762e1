//! The filters that compare a listing's field with given values.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::json;
use unicode_normalization::UnicodeNormalization;
use utoipa::openapi::path::Parameter;

use crate::fields::one_of;
use crate::input::rules::choice_schema;
use crate::input::{Choice, QueryInput, parameter};
use crate::limits::{FILTER_VALUES, TITLE_CHARS};
use crate::params::{Params, wrong};
use crate::{Listing, ListingType, Problem};

/// A property of a listing that is filtered by equality. Each is a search parameter of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Choice)]
#[serde(rename_all = "snake_case")]
pub enum Label {
    Type,
    Category,
    Subcategory,
    Tag,
    Condition,
    Brand,
    ListingType,
    OrganizationId,
    UserId,
    Currency,
    Verified,
    AvailabilityStatus,
}

impl Label {
    pub fn values(self, listing: &Listing) -> Vec<&str> {
        let content = &listing.content;
        match self {
            Self::Type => vec![listing.kind.name()],
            Self::Category => vec![&content.category],
            Self::Subcategory => Vec::from_iter(content.subcategory.as_deref()),
            Self::Tag => content.tags.iter().map(String::as_str).collect(),
            Self::Condition => Vec::from_iter(content.condition.as_deref()),
            Self::Brand => Vec::from_iter(content.brand.as_deref()),
            Self::ListingType => content.listing_type.as_deref().into_iter().chain([listing.kind.name()]).collect(),
            Self::OrganizationId => Vec::from_iter(content.organization_id.as_deref()),
            Self::UserId => vec![&listing.user_id],
            Self::Currency => vec![&content.currency],
            Self::Verified => vec![if listing.verified { "true" } else { "false" }],
            Self::AvailabilityStatus => vec![&content.availability_status],
        }
    }

    /// The form in which values are compared: in lower case and one Unicode form, with one plain space between words.
    /// An issuer's user ids may differ by letter case alone.
    pub fn normal_form(self, value: &str) -> String {
        if self == Self::UserId {
            return value.to_owned();
        }
        let is_invisible = |c: &char| matches!(c, '\u{ad}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}');
        let lower = match value.is_ascii() {
            true => value.to_ascii_lowercase(),
            false => String::from_iter(value.chars().filter(|c| !is_invisible(c)).nfkc()).to_lowercase(),
        };
        let is_space = |c: char| c.is_whitespace() || c == '\u{200b}';
        if !lower.contains(is_space) {
            return lower;
        }
        Vec::from_iter(lower.split(is_space).filter(|word| !word.is_empty())).join(" ")
    }
}

/// A label and a value in normal form, as one term of the index.
pub fn label_key(label: Label, value: &str) -> String {
    [label.name(), ":", value].concat()
}

/// For each label, the values in normal form of which a listing needs one.
pub type LabelFilters = BTreeMap<Label, BTreeSet<String>>;

impl QueryInput for LabelFilters {
    fn take(params: &mut Params) -> Result<Self, Problem> {
        let mut labels = BTreeMap::new();
        for label in Label::ALL {
            let given = params.all(label.name());
            let values: BTreeSet<String> = given.iter().map(|value| label.normal_form(value)).collect();
            if values.len() > FILTER_VALUES {
                return Err(Problem::invalid(label.name(), format!("may be given at most {FILTER_VALUES} times")));
            }
            for value in &given {
                check_label(label, value)?;
            }
            if !values.is_empty() {
                labels.insert(label, values);
            }
        }
        Ok(labels)
    }

    fn parameters() -> Vec<Parameter> {
        Label::ALL.map(label_parameter).into()
    }
}

fn check_label(label: Label, given: &str) -> Result<(), Problem> {
    let value = &label.normal_form(given);
    let wanted = match label {
        Label::Type if ListingType::named(value).is_none() => one_of(&ListingType::NAMES),
        Label::Verified if value.parse::<bool>().is_err() => "true or false".to_owned(),
        // The normal form may be longer than what a listing is allowed to have.
        _ if given.trim().chars().count() > TITLE_CHARS => format!("text of at most {TITLE_CHARS} characters"),
        _ => return Ok(()),
    };
    Err(wrong(label.name(), &wanted, value))
}

fn label_parameter(label: Label) -> Parameter {
    let list_of = |value| json!({"type": "array", "items": value, "maxItems": FILTER_VALUES});
    let schema = match label {
        Label::Type => list_of(choice_schema(&ListingType::NAMES)),
        Label::Verified => json!({"type": "boolean"}),
        _ => list_of(json!({"type": "string", "maxLength": TITLE_CHARS})),
    };
    let description = match label {
        Label::Type | Label::UserId => "Repeat for any of several.",
        Label::Verified => "Whether an admin has verified it.",
        Label::ListingType => "A `type`, or a community listing's own `listing_type`.",
        _ => "Repeat for any of several; letter case is ignored.",
    };
    parameter(label.name(), description, schema)
}
