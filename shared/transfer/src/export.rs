//! `nearby export`: listings as JSON Lines, CSV, xlsx or GeoJSON, in a form that an import reads back whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use nearby_domain::draft::SET_BY_SERVER;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::client::{Client, ServerArgs};
use crate::fields::{FIELDS, Field, Kind};
use crate::formula;
use crate::import::LIST_SEPARATORS;
use crate::output::write_whole;
use crate::progress;
use crate::read::cell_text;
use crate::sheet::SheetWriter;
use crate::xlsx::{Cell, XlsxWriter};

type Listing = Map<String, Value>;

#[derive(Debug, Clone, clap::Args)]
pub struct ExportArgs {
    /// The file to write, gzipped if its name ends in .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: by the file's extension, or else jsonl]
    #[arg(long)]
    format: Option<Format>,
    /// Everyone's listings instead of your own; for admins
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    server: ServerArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Jsonl,
    Csv,
    Xlsx,
    Geojson,
}

impl Format {
    fn by_extension(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension) {
            Some("csv") => Ok(Self::Csv),
            Some("xlsx") => Ok(Self::Xlsx),
            Some("geojson") => Ok(Self::Geojson),
            Some(other @ ("json" | "xls" | "tsv")) => {
                anyhow::bail!(
                    "there is no .{other} export; name the file .jsonl, .csv, .xlsx or .geojson, or pass --format"
                )
            }
            _ => Ok(Self::Jsonl),
        }
    }
}

#[derive(Deserialize)]
struct Page {
    results: Vec<Listing>,
    next_cursor: Option<String>,
}

/// Exports listings. Blocks, so it must not be called on an async runtime's thread.
pub fn export(args: ExportArgs) -> Result<()> {
    let client = Client::new(&args.server)?;
    let file = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let format = match args.format {
        Some(format) => format,
        None => file.map_or(Ok(Format::Jsonl), Format::by_extension)?,
    };
    let route = if args.all { "/admin/listings" } else { "/me/listings" };
    let progress =
        if file.is_some() { progress::counter("Exporting listing") } else { indicatif::ProgressBar::hidden() };
    let mut count = 0;
    let mut write = |output: &mut dyn Write| {
        count = write_listings(output, format, progress.wrap_iter(listings(&client, route)))?;
        Ok(())
    };
    match file {
        Some(path) => write_whole(path, write)?,
        None => write(&mut io::BufWriter::new(io::stdout()))?,
    }
    progress.finish_and_clear();
    eprintln!("Exported {count} listings.");
    Ok(())
}

/// Every listing of a route, fetched a page at a time. A page can be empty and still have a next one.
pub(crate) fn listings(client: &Client, route: impl AsRef<str>) -> impl Iterator<Item = Result<Listing>> {
    let limit = nearby_domain::limits::PAGE_SIZE.to_string();
    let mut cursor = Some(String::new());
    let pages = std::iter::from_fn(move || {
        Some(match client.get::<Page>(route.as_ref(), &[("limit", &limit), ("cursor", &cursor.take()?)]) {
            Ok(page) => {
                cursor = page.next_cursor;
                page.results.into_iter().map(Ok).collect()
            }
            Err(error) => vec![Err(error)],
        })
    });
    pages.flatten()
}

pub(crate) fn write_listings(
    output: &mut dyn Write,
    format: Format,
    listings: impl Iterator<Item = Result<Listing>>,
) -> Result<u64> {
    let mut count = 0;
    let listings = listings.inspect(|_| count += 1);
    match format {
        Format::Jsonl => write_json_lines(output, listings)?,
        Format::Csv => write_csv(output, listings)?,
        Format::Xlsx => write_xlsx(output, listings)?,
        Format::Geojson => write_geojson(output, listings)?,
    }
    output.flush()?;
    Ok(count)
}

fn write_json_lines(output: &mut dyn Write, listings: impl Iterator<Item = Result<Listing>>) -> Result<()> {
    for listing in listings {
        writeln!(output, "{}", Value::Object(listing?))?;
    }
    Ok(())
}

fn write_geojson(output: &mut dyn Write, listings: impl Iterator<Item = Result<Listing>>) -> Result<()> {
    write!(output, r#"{{"type": "FeatureCollection", "features": ["#)?;
    for (index, listing) in listings.enumerate() {
        let mut listing = listing?;
        let place = listing.shift_remove("location");
        let geometry = place.map(|place| json!({"type": "Point", "coordinates": [place["lng"], place["lat"]]}));
        let feature = json!({"type": "Feature", "id": listing.get("id"), "geometry": geometry, "properties": listing});
        // The indent keeps the features from looking like JSON Lines.
        write!(output, "{}\n  {feature}", if index == 0 { "" } else { "," })?;
    }
    Ok(writeln!(output, "\n]}}")?)
}

fn write_csv(output: &mut dyn Write, listings: impl Iterator<Item = Result<Listing>>) -> Result<()> {
    let mut sheet = SheetWriter::new(output, b',')?;
    sheet.write(column_names())?;
    for listing in listings {
        sheet.write(row_of(&Value::Object(listing?)).map(|(_, text)| text))?;
    }
    sheet.flush()
}

fn write_xlsx(output: &mut dyn Write, listings: impl Iterator<Item = Result<Listing>>) -> Result<()> {
    let mut sheet = XlsxWriter::new()?;
    sheet.write(column_names().map(|name| Cell::Text(name.to_owned())))?;
    for listing in listings {
        let listing = Value::Object(listing?);
        let cells = row_of(&listing).map(|(value, text)| {
            value.as_f64().and_then(Cell::number).unwrap_or(Cell::Text(formula::guard_lookalike(text)))
        });
        sheet.write(cells).with_context(|| format!("cannot write the listing {}; export as CSV", listing["id"]))?;
    }
    sheet.finish(output)
}

fn exported_fields() -> impl Iterator<Item = &'static Field> {
    FIELDS.iter().filter(|field| field.kind != Kind::Point && !field.is_part_of_address())
}

fn column_names() -> impl Iterator<Item = &'static str> {
    exported_fields().map(|field| field.name).chain(SET_BY_SERVER)
}

/// Each column's value, and its spelling as text.
fn row_of(listing: &Value) -> impl Iterator<Item = (&Value, String)> {
    let by_owner = exported_fields().map(|field| {
        let is_coordinate = matches!(field.kind, Kind::Latitude | Kind::Longitude);
        let value = if is_coordinate { &listing["location"][field.name] } else { &listing[field.name] };
        (value, spelling(value, field))
    });
    by_owner.chain(SET_BY_SERVER.iter().map(|name| (&listing[name], cell_text(&listing[name]).into_owned())))
}

/// The plainest spelling that an import reads back unchanged, which is JSON where nothing else is.
fn spelling(value: &Value, field: &Field) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) if field.kind != Kind::Contact || !is_like_json(text) => text.clone(),
        Value::Array(entries) if entries.iter().all(is_plain_entry) => {
            entries.iter().map(cell_text).collect::<Vec<_>>().join(", ")
        }
        // A fourth decimal keeps 1.125 km from being taken for 1125.
        Value::Number(number) if matches!(field.kind, Kind::Decimal | Kind::Kilometres) => match number.to_string() {
            text if text.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) => text + "0",
            text => text,
        },
        other => other.to_string(),
    }
}

fn is_like_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '"']) || text.trim().is_empty()
}

fn is_plain_entry(entry: &Value) -> bool {
    let is_plain = |text: &str| {
        text == text.trim() && !text.contains(LIST_SEPARATORS) && !text.contains(['[', ']', '\\', '\'', '"', '\0'])
    };
    entry.as_str().is_some_and(|text| is_plain(text) && !text.contains(" http"))
}
