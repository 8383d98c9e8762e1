//! The properties of a listing that a search can filter by and count.

use serde::{Deserialize, Serialize};

use super::label::Label;
use crate::Listing;
use crate::specifications::{self, SpecKey, SpecValue};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TextProperty {
    Label(Label),
    /// "Category > Subcategory". A listing without a subcategory has none.
    CategoryPath,
    /// "true" or "false".
    Featured,
    /// The rating, rounded down to a whole number.
    Stars,
    Spec(SpecKey),
}

impl TextProperty {
    pub fn values(&self, listing: &Listing) -> Vec<String> {
        let content = &listing.content;
        match self {
            Self::Label(label) => label.values(listing).into_iter().map(str::to_owned).collect(),
            Self::CategoryPath => {
                let path = |subcategory: &String| format!("{} > {}", content.category.trim(), subcategory.trim());
                content.subcategory.iter().map(path).collect()
            }
            Self::Featured => vec![listing.featured.to_string()],
            Self::Stars => listing.rating.iter().map(|rating| rating.floor().to_string()).collect(),
            Self::Spec(key) => spec_values(listing, key).map(|value| value.text).collect(),
        }
    }

    /// The form in which values are compared.
    pub fn normal_form(&self, value: &str) -> String {
        match self {
            Self::Label(label) => label.normal_form(value),
            Self::CategoryPath | Self::Featured | Self::Stars => Label::Category.normal_form(value),
            Self::Spec(_) => specifications::normal_form(value),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NumberProperty {
    /// In whole units of the listing's own currency.
    Price,
    Rating,
    Spec(SpecKey),
}

impl NumberProperty {
    pub fn values(&self, listing: &Listing) -> Vec<f64> {
        match self {
            Self::Price => Vec::from_iter(listing.content.price.map(|price| price.cents() as f64 / 100.0)),
            Self::Rating => Vec::from_iter(listing.rating),
            Self::Spec(key) => spec_values(listing, key).filter_map(|value| value.number).collect(),
        }
    }
}

fn spec_values(listing: &Listing, key: &SpecKey) -> impl Iterator<Item = SpecValue> {
    listing.content.specifications.iter().flat_map(specifications::values).filter(move |value| value.key == *key)
}
