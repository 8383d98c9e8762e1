//! How the properties of a listing are written into the index.
//!
//! Specifications have keys without end, so they share a few fields, and each term starts with its property's name.

use std::ops::{Bound, Range};

use nearby_domain::search::{Facet, NumberRange, SpecKey, TextProperty, label_key};

/// The column with the values of every property that is no [`Facet`].
pub const PROPERTY_VALUES: &str = "property_values";
/// The field with the numbers of specifications, as terms that sort as the numbers do.
pub const SPEC_NUMBERS: &str = "spec_numbers";

/// Ends a property's name. No key has a control character.
const SEPARATOR: char = '\u{1f}';
const SIGN_BIT: u64 = 1 << 63;
const HEX_DIGITS: usize = 16;

fn prefix(property: &TextProperty) -> String {
    let name = match property {
        TextProperty::Label(label) => label.name(),
        TextProperty::CategoryPath => "category_path",
        TextProperty::Featured => "featured",
        TextProperty::Stars => "stars",
        TextProperty::Spec(key) => return format!("spec.{}{SEPARATOR}", key.as_str()),
    };
    format!("{name}{SEPARATOR}")
}

/// The term among a listing's labels for a value in normal form.
pub fn label_term(property: &TextProperty, value: &str) -> String {
    match property {
        TextProperty::Label(label) => label_key(*label, value),
        _ => prefix(property) + value,
    }
}

/// Where a property's values are kept for counting.
pub enum ValueColumn {
    Own(Facet),
    /// In [`PROPERTY_VALUES`], after this prefix.
    Shared(String),
}

impl ValueColumn {
    pub fn of(property: &TextProperty) -> Self {
        let facet = match property {
            TextProperty::Label(label) => Facet::named(label.name()),
            _ => None,
        };
        facet.map_or_else(|| Self::Shared(prefix(property)), Self::Own)
    }

    pub fn prefix(&self) -> &str {
        match self {
            Self::Own(_) => "",
            Self::Shared(prefix) => prefix,
        }
    }
}

/// The terms that start with a prefix of this module. For the empty prefix, all of them.
pub fn terms_with_prefix(prefix: &str) -> Range<Vec<u8>> {
    // No text has this byte.
    prefix.into()..[prefix.as_bytes(), &[0xff]].concat()
}

/// What the key's terms in [`SPEC_NUMBERS`] start with. Sixteen hexadecimal digits follow.
pub fn number_prefix(key: &SpecKey) -> String {
    format!("{}{SEPARATOR}", key.as_str())
}

/// A double's bits, changed so that they ascend with it.
fn ordered_bits(number: f64) -> u64 {
    // Adding zero turns -0 into 0.
    let bits = (number + 0.0).to_bits();
    if bits & SIGN_BIT == 0 { bits | SIGN_BIT } else { !bits }
}

fn term_of_bits(key: &SpecKey, bits: u64) -> String {
    format!("{}{bits:016x}", number_prefix(key))
}

pub(crate) fn number_term(key: &SpecKey, number: f64) -> String {
    term_of_bits(key, ordered_bits(number))
}

/// The terms of the key's numbers in the range. The start may lie after the end.
pub fn number_terms(key: &SpecKey, range: &NumberRange) -> Range<String> {
    let start = match range.min {
        Bound::Included(number) => ordered_bits(number),
        Bound::Excluded(number) => ordered_bits(number).saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.max {
        Bound::Included(number) => ordered_bits(number).saturating_add(1),
        Bound::Excluded(number) => ordered_bits(number),
        Bound::Unbounded => u64::MAX,
    };
    term_of_bits(key, start)..term_of_bits(key, end)
}

pub fn number_in_term(term: &[u8]) -> Option<f64> {
    let digits = str::from_utf8(term.last_chunk::<HEX_DIGITS>()?).ok()?;
    let bits = u64::from_str_radix(digits, 16).ok()?;
    Some(f64::from_bits(if bits & SIGN_BIT == 0 { !bits } else { bits ^ SIGN_BIT }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_sort_as_their_numbers_and_give_them_back() {
        let key = SpecKey::new("Größe").unwrap();
        let numbers = [-1e15, -2.5, -1e-300, 0.0, 1e-300, 0.1, 9.0, 10.0, 1e15];
        let terms = numbers.map(|number| number_term(&key, number));
        assert!(terms.is_sorted());
        assert_eq!(terms.clone().map(|term| number_in_term(term.as_bytes()).unwrap()), numbers);
        let range = number_terms(&key, &NumberRange { min: Bound::Excluded(-0.0), max: Bound::Included(9.0) });
        assert_eq!(Vec::from_iter(terms.iter().filter(|term| range.contains(*term))), Vec::from_iter(&terms[4..7]));
    }
}
