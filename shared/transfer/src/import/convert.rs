//! Turns rows into the listing that the batch route takes.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use nearby_domain::draft::Draft;
use nearby_domain::problem::excerpt;
use nearby_domain::{ListingType, limits};
use serde_json::{Value, json};

use super::args::ImportArgs;
use super::cells::{Read, Reading};
use super::identity::Identities;
use super::item::{Fault, Item, Listing, store};
use super::mapping::Mapping;
use crate::fields::{ADDRESS_COLUMNS, FIELDS, Kind};
use crate::read::{Row, cell_text};
use crate::values::currency::Codes;
use crate::values::town;

const PLACE_FIELDS: [&str; 3] = ["location", "lat", "lng"];

/// What the import changed or left out, each with how often it did and on which line first.
#[derive(Default)]
pub struct Notes(pub BTreeMap<String, (u64, u64)>);

impl Notes {
    pub fn add(&mut self, line: u64, note: String) {
        self.0.entry(note).or_insert((0, line)).0 += 1;
    }
}

/// A listing whose cells are being read. Reading goes on past a fault, since a rejected row needs its identity too.
#[derive(Default)]
struct Partial {
    listing: Listing,
    currencies: Vec<Codes>,
    price_unit: Option<String>,
    is_negotiable: bool,
    fault: Option<Fault>,
}

pub struct Converter<'a> {
    args: &'a ImportArgs,
    mapping: &'a Mapping,
    defaults: Listing,
    identities: Identities,
    pub notes: Notes,
}

impl<'a> Converter<'a> {
    pub fn new(args: &'a ImportArgs, mapping: &'a Mapping) -> Result<Self> {
        let mut defaults = Listing::new();
        for (field, text) in &args.set {
            let read = Reading::given(args).read(&text.as_str().into(), field.kind, field.name);
            let read = read.map_err(|cause| anyhow!("--set {}: {text:?} {cause}", field.name))?;
            if let Some(codes) = read.currency {
                defaults.insert("currency".to_owned(), codes[0].into());
            }
            store(&mut defaults, field, read.value);
        }
        Ok(Self { args, mapping, defaults, identities: Identities::default(), notes: Notes::default() })
    }

    /// Makes one listing of a row, or of a product's row and those of its variants.
    pub fn convert(&mut self, rows: Vec<Row>) -> Item {
        let line = rows[0].line;
        let mut partial = self.read_row(&rows[0]);
        if partial.listing.keys().eq(["title"]) && self.mapping.column_of("price").is_some() {
            self.notes.add(line, "the row has only a title; if it is a section's heading, delete it".to_owned());
        }
        if let Some(shop) = &self.mapping.shop {
            let mut variants = Vec::new();
            for row in &rows[1..] {
                let variant = self.read_row(row);
                partial.fault = partial.fault.or(variant.fault);
                partial.currencies.extend(variant.currencies);
                variants.push(variant.listing);
            }
            partial.fault = partial.fault.or(shop.complete(&mut partial.listing, variants, &rows).err());
        }
        let completed = self.complete(&mut partial, line);
        let Partial { mut listing, fault, .. } = partial;
        let own_id = listing.get("external_id").map(|id| format!("{}{}", self.args.id_prefix, cell_text(id)));
        let has_own_id = own_id.is_some();
        let assigned = self.identities.assign(&mut listing, line, &self.args.id_prefix);
        let external_id = own_id.or_else(|| Some(cell_text(listing.get("external_id")?).into())).unwrap_or_default();
        let pinned_id = assigned.clone().ok().flatten();
        let identified = assigned.map(drop).map_err(|cause| self.fault(line, Some("external_id"), cause));
        // After the id, which depends on the file's own coordinates only.
        let placed = self.place_by_town(&mut listing, line);
        let outcome = fault.map_or(Ok(()), Err).and(completed).and(identified).and(placed);
        let outcome = outcome.and_then(|()| self.check(listing, line));
        Item { rows, outcome, pinned_id, external_id, has_own_id }
    }

    fn read_row(&mut self, row: &Row) -> Partial {
        let mut partial = Partial::default();
        if let Some(cause) = row.fault.clone() {
            partial.fault = Some(Fault { line: row.line, column: None, cause });
        }
        for to in &self.mapping.assignments {
            let is_wanted = to.field.collects() || !partial.listing.contains_key(to.field.name);
            let is_in_force = self.mapping.shop.as_ref().is_none_or(|shop| shop.is_in_force(row, to.column));
            let Some(cell) = row.filled(to.column).filter(|_| is_wanted && is_in_force) else { continue };
            let prepared = self.mapping.shop.as_ref().and_then(|shop| shop.prepare(cell, to.field));
            match to.reading.read(prepared.as_ref().unwrap_or(cell), to.field.kind, &to.name) {
                Ok(Read { value, currency, price_unit, is_negotiable, note }) => {
                    partial.currencies.extend(currency.or(to.currency));
                    partial.price_unit = partial.price_unit.or(price_unit);
                    partial.is_negotiable |= is_negotiable;
                    if let Some(note) = note {
                        self.notes.add(row.line, format!("in column {:?}, {note}", to.name));
                    }
                    store(&mut partial.listing, to.field, value);
                }
                Err(cause) => {
                    let cause = format!("{:?} {cause}", excerpt(cell_text(cell).trim()));
                    partial.fault.get_or_insert(Fault { line: row.line, column: Some(to.name.clone()), cause });
                }
            }
        }
        partial
    }

    /// Adds what follows from the cells together and from the flags.
    fn complete(&mut self, partial: &mut Partial, line: u64) -> Result<(), Fault> {
        let listing = &mut partial.listing;
        let kind = listing.get("type").and_then(Value::as_str).and_then(ListingType::named).unwrap_or(self.args.kind);
        listing.insert("type".to_owned(), kind.name().into());
        if let Some(unit) = partial.price_unit.take() {
            let field = if kind == ListingType::Product { "price_unit" } else { "price_type" };
            listing.entry(field).or_insert(unit.into());
        }
        if partial.is_negotiable {
            match kind {
                ListingType::Community => listing.entry("price_type").or_insert(json!("negotiable")),
                ListingType::Product | ListingType::Service => listing.entry("negotiable").or_insert(json!(true)),
            };
        }
        let currency = self.settle_currency(listing, &partial.currencies, line);
        let is_placed = PLACE_FIELDS.iter().any(|field| listing.contains_key(*field));
        for (field, value) in &self.defaults {
            if !(is_placed && PLACE_FIELDS.contains(&field.as_str())) {
                listing.entry(field).or_insert_with(|| value.clone());
            }
        }
        self.fit_to_type(listing, kind, line);
        match (listing.shift_remove("lat"), listing.shift_remove("lng")) {
            (Some(lat), Some(lng)) => drop(listing.entry("location").or_insert(json!({"lat": lat, "lng": lng}))),
            (Some(_), None) => {
                return Err(self.fault(line, Some("lng"), "is empty, but the latitude is not".to_owned()));
            }
            (None, Some(_)) => {
                return Err(self.fault(line, Some("lat"), "is empty, but the longitude is not".to_owned()));
            }
            (None, None) => {}
        }
        currency
    }

    /// Puts a listing that has no other location in the middle of its town.
    fn place_by_town(&mut self, listing: &mut Listing, line: u64) -> Result<(), Fault> {
        let address = ADDRESS_COLUMNS.map(|(field, _)| listing.shift_remove(field));
        let [Some(name), region, country] = address.each_ref().map(|part| part.as_ref().and_then(Value::as_str)) else {
            return Ok(());
        };
        if listing.contains_key("location") || listing.contains_key("site_id") {
            return Ok(());
        }
        let found = town::find(name, region, country);
        let found = found.ok_or_else(|| self.fault(line, Some("town"), town::why_unknown(name, country)))?;
        if found.has_rival {
            self.notes.add(line, format!("several towns are called {name:?}; {} was taken", found.place));
        }
        listing.insert("location".to_owned(), json!(found.place.location));
        listing.entry("location_precision").or_insert(json!("approximate"));
        Ok(())
    }

    /// Finds the one currency that every sign in the row can stand for. `--set currency` decides what `$` is.
    fn settle_currency(&self, listing: &mut Listing, signs: &[Codes], line: u64) -> Result<(), Fault> {
        let Some(first) = signs.first() else { return Ok(()) };
        let written = listing.get("currency").and_then(Value::as_str);
        let default = self.defaults.get("currency").and_then(Value::as_str);
        let fits = |code: &&str| {
            written.is_none_or(|written| written == *code) && signs.iter().all(|sign| sign.contains(code))
        };
        let Some(code) = default.into_iter().chain(first.iter().copied()).find(fits) else {
            let named: Vec<&str> = signs.iter().map(|sign| sign[0]).chain(written).collect();
            return Err(self.fault(
                line,
                Some("price"),
                format!("the row names several currencies: {}", named.join(", ")),
            ));
        };
        let code = code.into();
        listing.insert("currency".to_owned(), code);
        Ok(())
    }

    /// Drops the fields that this type of listing lacks, and what a list has too many of.
    fn fit_to_type(&mut self, listing: &mut Listing, kind: ListingType, line: u64) {
        for field in FIELDS.iter().filter(|field| field.collects() || !field.types.contains(&kind)) {
            if !field.types.contains(&kind) && listing.shift_remove(field.name).is_some() {
                self.notes.add(line, format!("a {} listing has no {}, so it was left out", kind.name(), field.name));
            }
            let Some(Value::Array(entries)) = listing.get_mut(field.name) else { continue };
            let most = if field.kind == Kind::Urls { limits::URLS } else { limits::LABELS };
            if entries.len() > most {
                entries.truncate(most);
                self.notes.add(line, format!("only the first {most} {} were kept", field.name));
            }
        }
    }

    /// Applies the server's own rules, so that a dry run finds what an import would.
    fn check(&self, listing: Listing, line: u64) -> Result<String, Fault> {
        let listing = Value::Object(listing);
        let json = listing.to_string();
        Draft::read_row(listing).map_err(|problem| self.fault(line, problem.field.as_deref(), problem.message))?;
        Ok(json)
    }

    fn fault(&self, line: u64, field: Option<&str>, cause: String) -> Fault {
        self.mapping.fault_in_field(line, field, cause)
    }
}
