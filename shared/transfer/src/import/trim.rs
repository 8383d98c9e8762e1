//! Leaves out what a listing cannot hold and can do without, so that such a cell costs a note and not its row.

use nearby_domain::draft::Draft;
use nearby_domain::photo::PATH_PREFIX;
use nearby_domain::{ListingType, Problem, limits};
use serde_json::Value;

use super::item::Listing;
use super::notes::Notes;
use crate::fields::{FIELDS, Kind};

/// A listing is still right without these.
pub const MINOR_FIELDS: [&str; 9] = [
    "subcategory",
    "images",
    "tags",
    "search_keywords",
    "brand",
    "model",
    "specifications",
    "portfolio_urls",
    "certifications",
];

/// Drops the fields that this type of listing lacks, and the entries that a list cannot take.
pub fn fit_to_type(listing: &mut Listing, kind: ListingType, line: u64, notes: &mut Notes) {
    for field in FIELDS.iter().filter(|field| field.collects() || !field.types.contains(&kind)) {
        if !field.types.contains(&kind) && listing.shift_remove(field.name).is_some() {
            notes.add(line, format!("a {} listing has no {}, so it was left out", kind.name(), field.name));
        }
        let Some(Value::Array(entries)) = listing.get_mut(field.name) else { continue };
        let before = entries.len();
        let (most, fault) = if field.kind == Kind::Urls {
            entries.retain(|entry| entry.as_str().is_some_and(is_address));
            (limits::URLS, "are no web addresses, such as file names,")
        } else {
            let longest = if field.name == "certifications" { limits::TITLE_CHARS } else { limits::LABEL_CHARS };
            entries.retain(|entry| entry.as_str().is_some_and(|label| label.chars().count() <= longest));
            (limits::LABELS, "are too long")
        };
        if entries.len() < before {
            notes.add(line, format!("{} that {fault} were left out", field.name));
        }
        if entries.len() > most {
            entries.truncate(most);
            notes.add(line, format!("only the first {most} {} were kept", field.name));
        }
        if entries.is_empty() {
            listing.shift_remove(field.name);
        }
    }
    if let Some(Value::String(description)) = listing.get_mut("description")
        && let Some((end, _)) = description.char_indices().nth(limits::DESCRIPTION_CHARS)
    {
        description.truncate(end);
        notes.add(line, format!("the description was cut to {} characters", limits::DESCRIPTION_CHARS));
    }
}

fn is_address(text: &str) -> bool {
    let scheme = text.split_once("://").map_or("", |(scheme, _)| scheme);
    let is_web = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https");
    (is_web || text.starts_with(PATH_PREFIX)) && text.chars().count() <= limits::URL_CHARS
}

/// Applies the server's own rules, so that a dry run finds what an import would. Returns the listing as JSON.
pub fn check(
    mut listing: Listing,
    can_do_without: impl Fn(&str) -> bool,
    line: u64,
    notes: &mut Notes,
) -> Result<String, Problem> {
    loop {
        let Err(problem) = Draft::read_row(listing.clone().into()) else { return Ok(Value::from(listing).to_string()) };
        let field = problem.field.as_deref().filter(|field| can_do_without(field));
        let Some(field) = field.filter(|field| listing.shift_remove(*field).is_some()) else { return Err(problem) };
        notes.add(line, format!("a value that {field} cannot hold was left out"));
    }
}
