//! What column names mean, in any of the languages.

use std::collections::HashMap;
use std::sync::LazyLock;

use nearby_text::language::LANGUAGES;

use crate::fields::{FIELDS, Field};
use crate::values::currency::{self, Codes};
use crate::values::text::folded;
use crate::values::words::is_among;

/// Only an admin sets these, and a shop's own "Featured" column does not mean them.
const NEVER_GUESSED: [&str; 2] = ["verified", "featured"];
/// Added to the rank of a name that matches only without its fillers.
const LOOSE_MATCH: usize = 100;

/// A field that a column may hold. Among columns for one field, the lowest rank wins.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub field: &'static Field,
    pub rank: usize,
}

static MEANINGS: LazyLock<HashMap<String, Vec<Candidate>>> = LazyLock::new(|| {
    let mut meanings: HashMap<String, Vec<Candidate>> = HashMap::new();
    for field in FIELDS.iter().filter(|field| !NEVER_GUESSED.contains(&field.name)) {
        for (rank, name) in std::iter::once(field.name).chain(other_names(field.name)).enumerate() {
            let candidates = meanings.entry(key(name)).or_default();
            // Two languages may have the same name for a field.
            if candidates.iter().all(|candidate| candidate.field.name != field.name) {
                candidates.push(Candidate { field, rank });
            }
        }
    }
    meanings
});

/// A field's names in all languages, the likeliest first.
fn other_names(field: &str) -> Vec<&'static str> {
    let mut rows = Vec::from_iter(LANGUAGES.iter().flat_map(|language| language.import.headers));
    rows.retain(|(name, _, _)| *name == field);
    rows.sort_by_key(|(_, rank, _)| *rank);
    rows.into_iter().flat_map(|(_, _, names)| names.split(',')).collect()
}

/// The words of a name. Numbers and currency signs are words of their own.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_digit = false;
    for letter in folded(name).chars() {
        if letter.is_ascii_digit() != after_digit || "€$£₽".contains(letter) {
            spaced.push(' ');
        }
        after_digit = letter.is_ascii_digit();
        spaced.push(if letter.is_alphanumeric() || "€$£₽".contains(letter) { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// A name without its letter case, spaces and punctuation.
pub fn key(name: &str) -> String {
    words(name).concat()
}

/// The fields that a column of this name may hold, the likeliest first.
pub fn candidates(name: &str) -> Vec<Candidate> {
    let mut words = words(name);
    if let Some(exact) = MEANINGS.get(&words.concat()) {
        return exact.clone();
    }
    // Fillers go last, since "Product (EUR)" or "Artikel 1" would be left with nothing.
    let noise: [fn(&str) -> bool; 2] = [
        |word| word.bytes().all(|byte| byte.is_ascii_digit()) || currency::codes_for(word).is_some(),
        |word| is_among(|language| language.import.header_fillers, word),
    ];
    for is_noise in noise {
        words.retain(|word| !is_noise(word));
        if let Some(loose) = MEANINGS.get(&words.concat()) {
            return loose
                .iter()
                .map(|&candidate| Candidate { rank: candidate.rank + LOOSE_MATCH, ..candidate })
                .collect();
        }
    }
    Vec::new()
}

/// The currency in a name such as "Цена, руб." or "price_usd".
pub fn currency_in(name: &str) -> Option<Codes> {
    words(name).iter().rev().find_map(|word| currency::codes_for(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn field_of(name: &str) -> Option<&'static str> {
        candidates(name).first().map(|candidate| candidate.field.name)
    }

    #[test]
    fn names_match_in_any_case_and_with_fillers() {
        for (name, field) in [
            ("TITLE ", "title"),
            ("Наименование товара", "title"),
            ("productName", "title"),
            ("Preis in € (inkl. MwSt.)", "price"),
            ("Цена за шт., руб.", "price"),
            ("Art.-Nr.", "external_id"),
            ("Image 2", "images"),
            ("Delivery Radius (km)", "delivery_radius_km"),
        ] {
            assert_eq!(field_of(name), Some(field), "{name}");
        }
    }

    #[test]
    fn words_that_change_the_meaning_do_not_match() {
        for name in
            ["price_cents", "Old price", "Seller name", "Delivery radius (miles)", "Breite", "X", "Featured", "2027"]
        {
            assert_eq!(field_of(name), None, "{name}");
        }
    }

    #[test]
    fn every_listed_name_belongs_to_a_field() {
        for (field, _, _) in LANGUAGES.iter().flat_map(|language| language.import.headers) {
            assert!(Field::named(field).is_some(), "{field}");
        }
    }
}
