//! What column names mean, in any of the languages.

use std::collections::HashMap;
use std::sync::LazyLock;

use nearby_text::language::{LANGUAGES, words_of_all};

use crate::fields::{FIELDS, Field};
use crate::values::currency::{self, Codes};
use crate::values::header::{is_about, key, mentions, parts, split_notes, words};
use crate::values::words::is_among;

/// Only an admin sets these, and a shop's own "Featured" column does not mean them.
const NEVER_GUESSED: [&str; 2] = ["verified", "featured"];
/// Added to the rank of a name that matches only without its fillers.
const LOOSE_MATCH: usize = 100;
/// Added for each step of inference: a less usual name, a note in brackets, a compound.
const INFERRED: usize = 200;
/// Added to the rank of a name such as "Cost", so that any other price wins.
const VAGUE: usize = 2_000;
/// A shorter end of a word is no last part of a compound.
const SHORTEST_HEAD: usize = 3;

/// A field that a column may hold. Among columns for one field, the lowest rank wins.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub field: &'static Field,
    pub rank: usize,
    pub basis: Basis,
    pub role: PriceRole,
}

/// Why a column is taken for a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// `--map` says so.
    User,
    /// The layout of a shop's export says so.
    Layout,
    /// It has a usual name.
    Name,
    /// Its name or its cells suggest it.
    Inference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PriceRole {
    /// A regular price, or no price at all.
    Plain,
    /// It replaces the regular price in the rows that have it.
    Sale,
    /// It may be what the seller paid.
    Vague,
}

impl Candidate {
    pub fn new(field: &'static Field, name: &str, rank: usize, basis: Basis) -> Self {
        let role = match field.name {
            "price" if sale_prices().any(|sale| key(sale) == key(name)) => PriceRole::Sale,
            "price" if is_among(|language| language.columns.vague_prices, &key(name)) => PriceRole::Vague,
            _ => PriceRole::Plain,
        };
        Self { field, rank: if role == PriceRole::Vague { rank + VAGUE } else { rank }, basis, role }
    }

    fn inferred(self) -> Self {
        Self { rank: self.rank + INFERRED, basis: Basis::Inference, ..self }
    }
}

fn sale_prices() -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().flat_map(|language| language.columns.sale_prices.split(','))
}

/// The candidates for each name's key.
type Meanings = HashMap<String, Vec<Candidate>>;

static USUAL: LazyLock<Meanings> =
    LazyLock::new(|| meanings(|field| std::iter::once(field).chain(other_names(field)).collect()));

static LESS_USUAL: LazyLock<Meanings> = LazyLock::new(|| {
    meanings(|field| {
        let rows = LANGUAGES.iter().flat_map(|language| language.columns.headers).filter(|(name, _)| *name == field);
        rows.flat_map(|(_, names)| names.split(',')).chain(sale_prices().filter(|_| field == "price")).collect()
    })
});

fn meanings(names_of: impl Fn(&'static str) -> Vec<&'static str>) -> Meanings {
    let mut meanings = Meanings::new();
    for field in FIELDS.iter().filter(|field| !NEVER_GUESSED.contains(&field.name)) {
        for (rank, name) in names_of(field.name).into_iter().enumerate() {
            let candidates = meanings.entry(key(name)).or_default();
            // Two languages may have the same name for a field.
            if candidates.iter().all(|candidate| candidate.field.name != field.name) {
                candidates.push(Candidate::new(field, name, rank, Basis::Name));
            }
        }
    }
    meanings
}

/// A field's names in all languages, the likeliest first.
fn other_names(field: &str) -> Vec<&'static str> {
    let mut rows = Vec::from_iter(LANGUAGES.iter().flat_map(|language| language.import.headers));
    rows.retain(|(name, _, _)| *name == field);
    rows.sort_by_key(|(_, rank, _)| *rank);
    rows.into_iter().flat_map(|(_, _, names)| names.split(',')).collect()
}

/// The fields that a column of this name may hold, the likeliest first.
pub fn candidates(name: &str) -> Vec<Candidate> {
    let found =
        look_up(&USUAL, words(name)).or_else(|| Some(infer(name)?.into_iter().map(Candidate::inferred).collect()));
    found.unwrap_or_default()
}

fn infer(name: &str) -> Option<Vec<Candidate>> {
    let mut words = parts(name);
    words.retain(|word| !is_among(|language| language.columns.fillers, word));
    let listed = look_up(&USUAL, words.clone()).or_else(|| look_up(&LESS_USUAL, words.clone()));
    listed.or_else(|| without_note(name)).or_else(|| {
        words.retain(|word| NOISE.iter().all(|is_noise| !is_noise(word)));
        let [word] = words.as_slice() else { return None };
        Some(compound(word)?.into_iter().map(Candidate::inferred).collect())
    })
}

/// Fillers go last, since "Product (EUR)" or "Artikel 1" would be left with nothing.
const NOISE: [fn(&str) -> bool; 2] = [
    |word| word.bytes().all(|byte| byte.is_ascii_digit()) || currency::codes_for(word).is_some(),
    |word| is_among(|language| language.import.header_fillers, word),
];

fn look_up(meanings: &Meanings, mut words: Vec<String>) -> Option<Vec<Candidate>> {
    if let Some(exact) = meanings.get(&words.concat()) {
        return Some(exact.clone());
    }
    let loose = NOISE.iter().find_map(|is_noise| {
        words.retain(|word| !is_noise(word));
        meanings.get(&words.concat())
    })?;
    Some(loose.iter().map(|&candidate| Candidate { rank: candidate.rank + LOOSE_MATCH, ..candidate }).collect())
}

/// "Currency (ID)" is the currency, but "Price (purchase)" is not the price.
fn without_note(name: &str) -> Option<Vec<Candidate>> {
    let (bare, note) = split_notes(name);
    if note.is_empty() || mentions(&note, |it| it.other_subject) {
        return None;
    }
    let mut found = candidates(&bare);
    found.retain(|candidate| candidate.field.name != "price" || !mentions(&note, |it| it.other_price));
    Some(found)
}

/// A compound means what its last part means: Artikelbild is a picture, but Versandart no kind of goods.
fn compound(word: &str) -> Option<Vec<Candidate>> {
    let meaning = |part: &str| USUAL.get(part).or_else(|| LESS_USUAL.get(part));
    let is_goods = |part: &str| is_about(part, |it| it.goods_modifiers);
    word.char_indices().skip(1).map(|(at, _)| word.split_at(at)).find_map(|(modifier, head)| {
        if head.len() < SHORTEST_HEAD {
            return None;
        }
        if is_goods(modifier) {
            return meaning(head).cloned();
        }
        if is_among(|language| language.columns.compound_names, head) {
            // With its linking letter: Markenname.
            let named = meaning(modifier).or_else(|| meaning(modifier.strip_suffix(['n', 's'])?));
            let can_have_name =
                |it: &&Vec<Candidate>| ["category", "subcategory", "brand", "images"].contains(&it[0].field.name);
            return named.filter(can_have_name).cloned();
        }
        let found = meaning(head).filter(|_| words_of_all(|it| it.columns.compound_heads).any(|open| open == head))?;
        // Bildtitel and Preiskategorie are about another column.
        let is_about_other = meaning(modifier).is_some() && found[0].field.name != "price"
            || is_about(modifier, |it| it.other_subject)
            || is_about(modifier, |it| it.other_price)
            || is_about(modifier, |it| it.discount);
        (!is_about_other).then(|| found.clone())
    })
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
            ("Валюта (ID)", "currency"),
            ("Stock [optional]", "quantity_available"),
            ("isVisible", "status"),
            ("Artikelstitel", "title"),
            ("Langbeschreibung", "description"),
            ("Produktart", "category"),
            ("Hauptartikelnr", "external_id"),
            ("Stückpreis in €", "price"),
            ("Markenname", "brand"),
        ] {
            assert_eq!(field_of(name), Some(field), "{name}");
        }
    }

    #[test]
    fn words_that_change_the_meaning_do_not_match() {
        let names = "price_cents|Old price|Seller name|Delivery radius (miles)|Breite|X|Featured|2027|Price (purchase)|\
                     Цена (тыс. руб.)|Einkaufspreis|Versandart|Telefonnummer|Dateiname|Bildtitel|Mindestbestand|Vorname";
        for name in names.split('|') {
            assert_eq!(field_of(name), None, "{name}");
        }
    }

    #[test]
    fn every_listed_name_belongs_to_a_field() {
        for (field, _, _) in LANGUAGES.iter().flat_map(|language| language.import.headers) {
            assert!(Field::named(field).is_some(), "{field}");
        }
        for (field, _) in LANGUAGES.iter().flat_map(|language| language.columns.headers) {
            assert!(Field::named(field).is_some(), "{field}");
        }
    }
}
