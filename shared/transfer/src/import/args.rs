//! The flags of `nearby import`.

use std::path::PathBuf;

use encoding_rs::Encoding;
use jiff::tz::TimeZone;
use nearby_domain::limits::FEED_NAME_CHARS;
use nearby_domain::{Code, ListingType, Problem};

use super::names;
use crate::client::ServerArgs;
use crate::fields::{FIELDS, Field, Target};
use crate::read::{DELIMITERS, same_name};
use crate::values::date::DateOrder;
use crate::values::number::DecimalMark;

#[derive(Debug, Clone, clap::Args)]
pub struct ImportArgs {
    /// CSV, TSV, xlsx, JSON, JSON Lines, GeoJSON or an XML feed, gzipped or not; - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub server: ServerArgs,
    /// Read a column as a field or as spec.KEY, or leave it out with COLUMN=- (repeatable)
    #[arg(long, value_name = "COLUMN=field", value_parser = column_and_field)]
    pub(super) map: Vec<(String, Option<Target>)>,
    /// The value for rows that have none (repeatable)
    #[arg(long, value_name = "field=value", value_parser = field_and_value)]
    pub(super) set: Vec<(&'static Field, String)>,
    /// The type of rows that name none: product, service or community
    #[arg(long = "type", value_name = "TYPE", default_value = "product", value_parser = listing_type)]
    pub(super) kind: ListingType,
    /// Also pause the listings from this feed that are no longer in the file
    #[arg(long)]
    pub(super) sync: bool,
    /// Let --sync pause more than half of the feed's listings, or listings whose row may be a bad one
    #[arg(long, requires = "sync")]
    pub(super) force: bool,
    /// The feed that the file's listings belong to [default: the file's name]
    #[arg(long, value_name = "NAME", value_parser = feed_name)]
    pub(super) feed: Option<String>,
    /// Check the file and print its listings as JSON Lines; needs no server without --sync
    #[arg(long)]
    pub(super) dry_run: bool,
    /// Where bad rows go [default: NAME.rejects.csv or .jsonl in the current folder]
    #[arg(long, value_name = "FILE")]
    pub(super) rejects: Option<PathBuf>,
    /// Put before every external_id, to keep apart files that number their rows alike
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    pub(super) id_prefix: String,
    /// The decimal mark, for numbers such as 1,200
    #[arg(long, value_name = "MARK")]
    pub(super) decimal: Option<DecimalMark>,
    /// The order in dates such as 03/04/2027
    #[arg(long, value_name = "ORDER")]
    pub(super) dates: Option<DateOrder>,
    /// The zone of times that name none, such as Europe/Berlin
    #[arg(long, value_name = "ZONE", default_value = "UTC", value_parser = time_zone)]
    pub(super) timezone: TimeZone,
    /// The text encoding, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub(super) encoding: Option<&'static Encoding>,
    /// comma, semicolon, tab or pipe [default: detected]
    #[arg(long, value_name = "NAME", value_parser = delimiter)]
    pub(super) delimiter: Option<u8>,
    /// The workbook's sheet [default: the first that looks like listings]
    #[arg(long, value_name = "NAME")]
    pub(super) sheet: Option<String>,
}

impl ImportArgs {
    /// What `--map` says of a column: fields to fill, or `None` to leave it out.
    pub(super) fn mapped(&self, column: &str) -> impl Iterator<Item = Option<&Target>> {
        self.map.iter().filter(move |(name, _)| same_name(name, column)).map(|(_, target)| target.as_ref())
    }

    pub(super) fn sets(&self, field: &str) -> bool {
        self.set.iter().any(|(set, _)| set.name == field)
    }
}

/// A field by its own name or a usual one, such as `latitude`.
fn field(name: &str) -> Result<&'static Field, String> {
    let usual = || names::candidates(name).first().map(|candidate| candidate.field);
    Field::named(name.trim()).or_else(usual).ok_or_else(|| {
        let known: Vec<&str> = FIELDS.iter().map(|field| field.name).collect();
        Problem::unknown(Code::UnknownField, name, &known).message
    })
}

pub(super) fn column_and_field(text: &str) -> Result<(String, Option<Target>), String> {
    let (column, name) = text.rsplit_once('=').ok_or("expected COLUMN=field, such as Bezeichnung=title")?;
    let target = match Target::specification(name) {
        None if !matches!(name, "" | "-") => Some(Target { field: field(name)?, key: None }),
        target => target,
    };
    Ok((column.to_owned(), target))
}

pub(super) fn field_and_value(text: &str) -> Result<(&'static Field, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected field=value, such as category=Food")?;
    if let Some(Target { field, key: Some(key) }) = Target::specification(name) {
        return Ok((field, serde_json::json!({key: value}).to_string()));
    }
    match field(name)? {
        Field { name: "type", .. } => Err("use --type".to_owned()),
        Field { name: "external_id", .. } => Err("each row needs an id of its own; see --id-prefix".to_owned()),
        _ if value.trim().is_empty() => Err("the value is empty".to_owned()),
        field => Ok((field, value.to_owned())),
    }
}

fn feed_name(name: &str) -> Result<String, String> {
    let fits = (1..=FEED_NAME_CHARS).contains(&name.trim().chars().count());
    fits.then(|| name.trim().to_owned()).ok_or_else(|| format!("expected 1 to {FEED_NAME_CHARS} characters"))
}

fn listing_type(name: &str) -> Result<ListingType, &'static str> {
    ListingType::named(name).ok_or("expected product, service or community")
}

pub(super) fn time_zone(name: &str) -> Result<TimeZone, &'static str> {
    TimeZone::get(name).map_err(|_| "expected a zone such as Europe/Berlin")
}

pub(super) fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("expected a name such as utf-8 or windows-1252")
}

pub(super) fn delimiter(text: &str) -> Result<u8, &'static str> {
    let found = DELIMITERS.iter().find(|(byte, name)| text == *name || text.as_bytes() == [*byte]);
    found.map(|(byte, _)| *byte).ok_or("expected comma, semicolon, tab or pipe")
}
