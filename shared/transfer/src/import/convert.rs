//! Turns rows into the listing that the batch route takes.

use anyhow::{Result, anyhow};
use nearby_domain::problem::excerpt;
use nearby_domain::{ListingType, limits};
use serde_json::{Value, json};

use super::args::ImportArgs;
use super::assignment::Assignment;
use super::cells::{Read, Reading};
use super::identity::Identities;
use super::item::{Fault, Item, Listing, add_to, split_category, store};
use super::mapping::Mapping;
use super::names::{Basis, PriceRole};
use super::notes::Notes;
use super::origin::Origin;
use super::shops;
use super::tally::{Tally, hash};
use super::trim::{self, MINOR_FIELDS};
use crate::fields::{ADDRESS_COLUMNS, Kind};
use crate::read::{Document, Row, cell_text};
use crate::values::currency::Codes;
use crate::values::text::folded;
use crate::values::{Cause, town, words};

const PLACE_FIELDS: [&str; 3] = ["location", "lat", "lng"];
/// A bad cell here rejects its row, however the column was found.
const VITAL_FIELDS: [&str; 7] = ["type", "title", "category", "price", "currency", "status", "external_id"];

/// A listing whose cells are being read. Reading goes on past a fault, since a rejected row needs its identity too.
#[derive(Default)]
struct Partial {
    listing: Listing,
    currencies: Vec<Codes>,
    price_unit: Option<String>,
    is_negotiable: bool,
    /// The fields that came from columns which were only inferred.
    inferred: Vec<&'static str>,
    /// Whether the row's id was left out.
    lost_id: bool,
    fault: Option<Fault>,
}

pub struct Converter<'a> {
    args: &'a ImportArgs,
    mapping: &'a Mapping,
    defaults: Listing,
    identities: Identities,
    /// How many products have each id, in the columns where several may.
    id_counts: Tally,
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
            defaults.extend(read.instead.map(|(field, value)| (field.to_owned(), value.into())));
            store(&mut defaults, field, read.value);
        }
        if let Some(code) = mapping.currency {
            defaults.entry("currency").or_insert(code.into());
        }
        let identities = Identities::default();
        Ok(Self { args, mapping, defaults, identities, id_counts: Tally::default(), notes: Notes::default() })
    }

    /// Reads the file if it has a column of ids that may repeat. None of the rows that share one can keep it, or their
    /// order would decide which listing each of them replaces.
    pub fn find_shared_ids(&mut self, document: &mut Document) -> Result<()> {
        let mapping = self.mapping;
        let Some(to) = mapping.assignments.iter().find(|to| to.may_repeat) else { return Ok(()) };
        document.read(|_, row| {
            let is_variant = mapping.platform.as_ref().is_some_and(|platform| platform.is_variant(&row));
            match row.filled(to.column).filter(|_| !is_variant) {
                Some(id) => self.id_counts.count(hash(cell_text(id).trim())).map(drop),
                None => Ok(()),
            }
        })
    }

    /// Makes one listing of a row, or of a product's row and those of its variants.
    pub fn convert(&mut self, mut rows: Vec<Row>) -> Result<Item> {
        let line = rows[0].line;
        self.spell_out_missing_ticks(&mut rows[0]);
        let mut partial = self.read_row(&rows[0])?;
        if partial.listing.keys().eq(["title"]) && self.mapping.column_of("price").is_some() {
            self.notes.add(line, "the row has only a title; if it is a section's heading, delete it".to_owned());
        }
        if let Some(platform) = self.mapping.platform.as_deref() {
            let mut listings = vec![std::mem::take(&mut partial.listing)];
            for row in &rows[1..] {
                let variant = self.read_row(row)?;
                partial.fault = partial.fault.or(variant.fault);
                partial.currencies.extend(variant.currencies);
                listings.push(variant.listing);
            }
            partial.fault = partial.fault.or(shops::fold(platform, &mut listings, &rows, &mut self.notes).err());
            partial.listing = listings.swap_remove(0);
        }
        let completed = self.complete(&mut partial, line);
        let has_own_id = partial.listing.contains_key("external_id");
        let (pinned_id, identified) = self.identify(&mut partial, line)?;
        let Partial { mut listing, fault, .. } = partial;
        let external_id = listing.get("external_id").map(cell_text).unwrap_or_default().into_owned();
        // After the id, which depends on the file's own coordinates and on the category as it is written.
        let placed = self.place_by_town(&mut listing, line);
        if self.mapping.origin == Origin::Unknown && !listing.contains_key("subcategory") {
            split_category(&mut listing);
        }
        let outcome = fault.map_or(Ok(()), Err).and(completed).and(identified).and(placed);
        let outcome = outcome.and_then(|()| self.check(listing, line));
        Ok(Item { rows, outcome, pinned_id, external_id, has_own_id })
    }

    /// In the row itself, since a file of rejects may have no tick left to show what an empty cell means.
    fn spell_out_missing_ticks(&self, row: &mut Row) {
        for to in self.mapping.assignments.iter().filter(|to| to.has_only_ticks) {
            let is_missing = row.filled(to.column).is_none_or(|cell| words::is_nothing(&folded(&cell_text(cell))));
            if is_missing && row.fault.is_none() {
                row.put(to.column, "no".into());
            }
        }
    }

    fn read_row(&mut self, row: &Row) -> Result<Partial> {
        let mapping = self.mapping;
        let mut partial = Partial::default();
        if let Some(cause) = row.fault.clone() {
            partial.fault = Some(Fault { line: row.line, column: None, cause });
        }
        for to in &mapping.assignments {
            let adds_up = to.field.collects() || to.field.kind == Kind::Status;
            let is_wanted = adds_up || !partial.listing.contains_key(to.field.name);
            let Some(cell) = row.filled(to.column).filter(|_| is_wanted) else { continue };
            if to.field.name == "external_id"
                && let Some(flaw) = self.flaw_of_id(to, cell)?
            {
                self.notes.add(row.line, format!("in column {:?}, an id that {flaw} was left out", to.name));
                partial.lost_id = true;
                continue;
            }
            match self.read_cell(row, to, cell) {
                Ok(read) => self.take(read, to, &mut partial, row.line),
                Err(cause) if can_do_without(to) => {
                    self.notes.add(row.line, format!("in column {:?}, a cell was left out that {cause}", to.name));
                }
                Err(cause) => {
                    let cause = format!("{:?} {cause}", excerpt(cell_text(cell).trim()));
                    partial.fault.get_or_insert(Fault { line: row.line, column: Some(to.name.clone()), cause });
                }
            }
        }
        Ok(partial)
    }

    fn flaw_of_id(&mut self, to: &Assignment, cell: &Value) -> Result<Option<&'static str>> {
        let id = cell_text(cell);
        if id.trim().chars().count() > limits::EXTERNAL_ID_CHARS {
            return Ok(Some("is too long"));
        }
        Ok((to.may_repeat && self.id_counts.get(hash(id.trim()))? > 1).then_some("several rows share"))
    }

    fn read_cell(&self, row: &Row, to: &Assignment, cell: &Value) -> Result<Read, Cause> {
        let platform = self.mapping.platform.as_deref();
        if platform.is_some_and(|platform| !platform.is_in_force(row, to.column)) {
            return Ok(Read::default());
        }
        let prepared = platform.and_then(|platform| platform.prepare(cell, to.column, to.field));
        let read = match (prepared.as_ref().unwrap_or(cell), &to.key) {
            (Value::Null, _) => Read::default(),
            (cell, Some(key)) => Read { value: to.reading.specification(key, cell), ..Read::default() },
            (cell, None) => to.reading.read(cell, to.field.kind, &to.name)?,
        };
        Ok(if to.role == PriceRole::Sale && read.value == 0 && self.zero_means_no_sale() {
            Read::default()
        } else {
            read
        })
    }

    /// Most shops write a zero where there is no sale. WooCommerce leaves the cell empty, so its zero is a gift.
    fn zero_means_no_sale(&self) -> bool {
        let has_regular =
            self.mapping.assignments.iter().any(|to| to.field.name == "price" && to.role != PriceRole::Sale);
        has_regular && self.mapping.origin.layout().is_none_or(|layout| layout.is_open)
    }

    fn take(&mut self, read: Read, to: &Assignment, partial: &mut Partial, line: u64) {
        partial.currencies.extend(read.currency.or(to.currency));
        partial.price_unit = partial.price_unit.take().or(read.price_unit);
        partial.is_negotiable |= read.is_negotiable;
        if let Some(note) = read.note {
            self.notes.add(line, format!("in column {:?}, {note}", to.name));
        }
        if let Some((field, value)) = read.instead {
            add_to(&mut partial.listing, field, value.into());
        }
        if to.basis == Basis::Inference && !read.value.is_null() {
            let is_place = PLACE_FIELDS.contains(&to.field.name);
            partial.inferred.push(if is_place { "location" } else { to.field.name });
        }
        store(&mut partial.listing, to.field, read.value);
    }

    /// Gives the listing its id. Returns that id too if the row alone would get another, so that a rejects file can keep it.
    fn identify(&mut self, partial: &mut Partial, line: u64) -> Result<(Option<String>, Result<(), Fault>)> {
        let Partial { listing, inferred, lost_id, .. } = partial;
        let (id, is_pinned, first_line) = match listing.get("external_id").and_then(Value::as_str) {
            Some(id) => (id.to_owned(), false, self.identities.claim(id, line)?),
            None => {
                // Learning to read another column must not change the ids of files that were imported before.
                let made = self.identities.make(|field| match self.defaults.get(field) {
                    _ if !inferred.contains(&field) => listing.get(field),
                    None if VITAL_FIELDS.contains(&field) => listing.get(field),
                    default => default,
                })?;
                (made.id, made.is_numbered || *lost_id, None)
            }
        };
        listing.insert("external_id".to_owned(), format!("{}{id}", self.args.id_prefix).into());
        let clash = first_line.map(|first| {
            format!("{id:?} is already the id of line {first}; give the row its own, or leave the column out with --map 'COLUMN=-'")
        });
        let identified = clash.map_or(Ok(()), |cause| Err(self.fault(line, Some("external_id"), cause)));
        Ok((is_pinned.then_some(id), identified))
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
            if is_placed && PLACE_FIELDS.contains(&field.as_str()) {
                continue;
            }
            let own = listing.entry(field).or_insert_with(|| value.clone());
            if let ("specifications", Value::Object(own), Value::Object(given)) = (field.as_str(), own, value) {
                given.iter().for_each(|(key, value)| _ = own.entry(key).or_insert_with(|| value.clone()));
            }
        }
        trim::fit_to_type(listing, kind, line, &mut self.notes);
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

    fn check(&mut self, listing: Listing, line: u64) -> Result<String, Fault> {
        let mapping = self.mapping;
        let is_spared = |field: &str| mapping.column_of(field).is_some_and(can_do_without);
        let checked = trim::check(listing, is_spared, line, &mut self.notes);
        checked.map_err(|problem| self.fault(line, problem.field.as_deref(), problem.message))
    }

    fn fault(&self, line: u64, field: Option<&str>, cause: String) -> Fault {
        self.mapping.fault_in_field(line, field, cause)
    }
}

/// Whether a bad cell in this column costs a note instead of the row.
fn can_do_without(to: &Assignment) -> bool {
    let name = to.field.name;
    let is_vital = VITAL_FIELDS.contains(&name) || PLACE_FIELDS.contains(&name);
    match to.basis {
        _ if to.reading.is_verbatim || to.key.is_some() && to.basis != Basis::Layout => false,
        Basis::Inference | Basis::Layout => !is_vital,
        Basis::User | Basis::Name => MINOR_FIELDS.contains(&name),
    }
}
