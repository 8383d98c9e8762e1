//! What column names mean, in English, German and Russian.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::fields::{FIELDS, Field};
use crate::values::currency::{self, Codes};
use crate::values::text::folded;

/// Each field's other names, the likeliest first. Letter case, spaces and punctuation do not count.
const NAMES: &[(&str, &str)] = &[
    ("type", "listing type, typ, тип"),
    (
        "external_id",
        "sku, артикул, artikelnummer, artikelnr, art nr, item number, item no, part number, id, uuid, code, код, \
         идентификатор, bestellnummer, ean, gtin",
    ),
    (
        "title",
        "titel, заголовок, product name, item name, name, название, наименование, bezeichnung, artikelbezeichnung, \
         artikelname, produktname, produktbezeichnung, номенклатура, product, item, service, dish, produkt, artikel, \
         leistung, gericht, товар, услуга, блюдо",
    ),
    (
        "description",
        "beschreibung, описание, long description, produktbeschreibung, artikelbeschreibung, langtext, desc, body, \
         details, short description, kurzbeschreibung, краткое описание, summary, text, текст, состав",
    ),
    (
        "category",
        "kategorie, категория, categories, kategorien, категории, category name, main category, warengruppe, \
         produktgruppe, produktkategorie, rubrik, рубрика, раздел, группа, gruppe, group, section, department, type, \
         typ, тип, вид, art",
    ),
    ("subcategory", "unterkategorie, подкатегория, подраздел, подгруппа, untergruppe"),
    (
        "price",
        "preis, цена, selling price, retail price, unit price, verkaufspreis, vk, vk preis, einzelpreis, bruttopreis, \
         розничная цена, цена продажи, regular price, sale price, list price, стоимость, cost, kosten",
    ),
    ("currency", "währung, waehrung, валюта, currency code"),
    (
        "location",
        "geometry, pickup location, service location, coordinates, koordinaten, координаты, lat lng, lat lon, \
         lat long, geo, geo point, geolocation, gps, wkt, position, standort",
    ),
    ("lat", "latitude, breitengrad, geografische breite, широта, geo lat, location lat, location latitude"),
    (
        "lng",
        "longitude, lon, long, längengrad, laengengrad, geografische länge, долгота, geo lng, geo lon, location lng, \
         location lon, location longitude",
    ),
    ("status", "статус, published, active, veröffentlicht, aktiv, опубликован, активность"),
    (
        "availability_status",
        "availability, in stock, available, stock status, verfügbarkeit, verfügbar, lieferbar, наличие, в наличии",
    ),
    (
        "images",
        "image, image url, image urls, image link, image src, img, photo, photos, photo url, picture, pictures, \
         picture url, bild, bilder, bild url, foto, fotos, фото, фотография, фотографии, изображение, изображения, \
         картинка, ссылка на фото, ссылка на изображение, thumbnail",
    ),
    ("tags", "tag, labels, schlagwörter, schlagworte, теги, тэги, метки"),
    ("search_keywords", "keywords, suchbegriffe, stichwörter, ключевые слова"),
    (
        "expires_at",
        "expires, expires on, expiry, expiry date, expiration date, valid until, available until, gültig bis, \
         ablaufdatum, действует до, действительно до, актуально до",
    ),
    ("contact", "kontakt, контакт, контакты, phone, telefon, телефон, email"),
    ("negotiable", "verhandelbar, vb, торг"),
    ("brand", "marke, бренд, марка, manufacturer, hersteller, производитель, make, vendor"),
    ("model", "modell, модель"),
    ("price_unit", "unit, einheit, mengeneinheit, единица измерения, ед изм, единица"),
    ("delivery_cost", "shipping cost, delivery fee, versandkosten, lieferkosten, стоимость доставки"),
    ("specifications", "specs, attributes, eigenschaften, технические характеристики, характеристики"),
    (
        "quantity_available",
        "quantity, qty, stock, stock quantity, inventory, bestand, lagerbestand, anzahl, menge, количество, кол во, остаток",
    ),
    ("delivery_available", "delivery, lieferung, versand, доставка"),
    ("delivery_radius_km", "delivery radius, lieferradius, радиус доставки"),
    ("booking_required", "buchung erforderlich, по записи"),
    ("service_radius_km", "service radius, einsatzradius, радиус выезда"),
    ("remote_service", "remote, удалённо, удаленно"),
    ("requirements", "voraussetzungen, требования"),
    ("duration_estimate", "duration, dauer, длительность, продолжительность"),
    ("certifications", "zertifikate, сертификаты"),
    ("listing_type", "angebotsart, тип объявления"),
    ("condition", "zustand, состояние"),
    ("pickup_available", "pickup, abholung, самовывоз"),
];

/// Words that leave a name's meaning as it is: "Product price (incl. VAT)", "Наименование товара".
const FILLERS: &str = "product item listing article produkt artikel товара товаров объекта услуги блюда in в per pro за \
                       шт ед pcs stk stück km км html incl inkl vat mwst brutto с ндс wgs84 wgs";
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
        let others = NAMES.iter().filter(|(name, _)| *name == field.name).flat_map(|(_, others)| others.split(','));
        for (rank, name) in std::iter::once(field.name).chain(others).enumerate() {
            meanings.entry(key(name)).or_default().push(Candidate { field, rank });
        }
    }
    meanings
});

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
        |word| FILLERS.split_whitespace().any(|filler| filler == word),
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
        assert!(NAMES.iter().all(|(name, _)| Field::named(name).is_some()));
    }
}
