//! Conditions on a listing, combined with and, or and not.

use std::ops::{Bound, RangeBounds};

use serde::{Deserialize, Serialize};

use super::property::{NumberProperty, TextProperty};
use crate::geo::Bounds;
use crate::limits::{FILTER_CONDITIONS, FILTER_DEPTH};
use crate::specifications::SpecKey;
use crate::{Listing, ListingId, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct NumberRange {
    pub min: Bound<f64>,
    pub max: Bound<f64>,
}

impl NumberRange {
    pub fn inclusive(min: Option<f64>, max: Option<f64>) -> Self {
        Self { min: min.map_or(Bound::Unbounded, Bound::Included), max: max.map_or(Bound::Unbounded, Bound::Included) }
    }

    pub fn contains(&self, number: f64) -> bool {
        (self.min, self.max).contains(&number)
    }

    fn is_finite(&self) -> bool {
        [self.min, self.max].into_iter().all(|end| match end {
            Bound::Included(number) | Bound::Excluded(number) => number.is_finite(),
            Bound::Unbounded => true,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Filter {
    /// An empty list admits every listing.
    All(Vec<Self>),
    /// An empty list admits none.
    Any(Vec<Self>),
    /// It admits listings that lack the property, too.
    Not(Box<Self>),
    /// One of the listing's values is this one, which is in normal form. [`Self::equals`] sees to that.
    Equals(TextProperty, String),
    /// One of the listing's numbers is in the range.
    Range(NumberProperty, NumberRange),
    Id(ListingId),
    Within(Bounds),
}

impl Filter {
    pub fn equals(property: TextProperty, value: &str) -> Self {
        let value = property.normal_form(value);
        Self::Equals(property, value)
    }

    pub fn admits(&self, listing: &Listing) -> bool {
        match self {
            Self::All(filters) => filters.iter().all(|filter| filter.admits(listing)),
            Self::Any(filters) => filters.iter().any(|filter| filter.admits(listing)),
            Self::Not(filter) => !filter.admits(listing),
            Self::Equals(property, wanted) => {
                property.values(listing).iter().any(|value| property.normal_form(value) == *wanted)
            }
            Self::Range(property, range) => property.values(listing).into_iter().any(|number| range.contains(number)),
            Self::Id(id) => listing.id == *id,
            Self::Within(bounds) => listing.public_location().is_some_and(|location| bounds.contains(location)),
        }
    }

    /// Whether all its conditions are on this specification.
    pub fn is_about(&self, key: &SpecKey) -> bool {
        match self {
            Self::Equals(TextProperty::Spec(own), _) | Self::Range(NumberProperty::Spec(own), _) => own == key,
            _ => !self.parts().is_empty() && self.parts().iter().all(|part| part.is_about(key)),
        }
    }

    /// Refuses filters that an engine might not take.
    pub fn check_limits(filters: &[Self]) -> Result<(), Problem> {
        if filters.iter().any(|filter| filter.is_deeper_than(FILTER_DEPTH)) {
            return Err(Problem::invalid("filters", format!("may be nested at most {FILTER_DEPTH} deep")));
        }
        let conditions = Vec::from_iter(filters.iter().flat_map(Self::conditions));
        if conditions.len() > FILTER_CONDITIONS {
            return Err(Problem::invalid("filters", format!("may have at most {FILTER_CONDITIONS} conditions")));
        }
        if conditions.iter().any(|condition| matches!(condition, Self::Range(_, range) if !range.is_finite())) {
            return Err(Problem::invalid("filters", "may compare only with finite numbers"));
        }
        Ok(())
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::All(filters) | Self::Any(filters) => filters,
            Self::Not(filter) => std::slice::from_ref(filter),
            Self::Equals(..) | Self::Range(..) | Self::Id(_) | Self::Within(_) => &[],
        }
    }

    fn is_deeper_than(&self, depth: usize) -> bool {
        depth == 0 || self.parts().iter().any(|part| part.is_deeper_than(depth - 1))
    }

    fn conditions(&self) -> Vec<&Self> {
        match self.parts() {
            [] => vec![self],
            parts => parts.iter().flat_map(Self::conditions).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn price_from(least: f64) -> Filter {
        Filter::Range(NumberProperty::Price, NumberRange::inclusive(Some(least), None))
    }

    #[test]
    fn depth_size_and_numbers_are_limited() {
        let nested = |depth| (1..depth).fold(price_from(1.0), |inner, _| Filter::Not(Box::new(inner)));
        let wide = |size| Filter::Any(vec![price_from(1.0); size]);
        assert_eq!(Filter::check_limits(&[nested(FILTER_DEPTH), wide(FILTER_CONDITIONS - 1)]), Ok(()));
        for refused in [nested(FILTER_DEPTH + 1), wide(FILTER_CONDITIONS + 1), price_from(f64::NAN)] {
            assert!(Filter::check_limits(&[refused]).is_err());
        }
    }
}
