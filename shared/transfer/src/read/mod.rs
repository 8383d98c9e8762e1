//! Any supported file as rows of cells under named columns. The format is told by content.

mod categories;
mod cursor;
mod delimited;
mod header;
mod hints;
mod json;
mod records;
mod resaved;
mod row;
mod source;
mod text;
mod workbook;
mod xml;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use nearby_domain::problem::excerpt;
use serde_json::{Map, Value};

pub use self::delimited::DELIMITERS;
pub use self::hints::{Hints, same_name};
pub use self::row::{Row, cell_text};
use self::source::Source;
use self::text::Text;
use self::workbook::Workbook;
pub use self::xml::{AVITO_MARK, MERCHANT_MARK, YML_MARK};
use crate::limits::{COLUMNS, FileLimits, MB, ROW_BYTES};

/// Enough to tell one format of text from another.
const START_BYTES: usize = 16 * 1024;

pub struct Document {
    format: Format,
    limits: FileLimits,
    /// Complete after the first reading, since any JSON or XML record may bring a new key.
    pub columns: Vec<String>,
}

enum Format {
    Delimited { text: Text, layout: delimited::Layout },
    Workbook(Box<Workbook>),
    Json { text: Text, layout: json::Layout, nested: Vec<String> },
    Xml { text: Text, layout: xml::Layout, nested: Vec<String> },
}

impl Document {
    pub fn open(path: &Path, hints: &Hints) -> Result<Self> {
        let source = Source::open(path, hints.limits.file_bytes)?;
        let format = match source.head(4)?.as_slice() {
            b"PK\x03\x04" => Format::Workbook(Box::new(Workbook::open(&source, hints)?)),
            b"\xd0\xcf\x11\xe0" => bail!("this is an old .xls or a password-protected workbook; save it as plain xlsx"),
            b"%PDF" => bail!("this is a PDF; import the spreadsheet that it was made from"),
            _ => Self::text_format(Text::new(source, hints.encoding)?, hints)?,
        };
        let columns = match &format {
            Format::Delimited { layout, .. } => layout.header.names.clone(),
            Format::Workbook(workbook) => workbook.columns(),
            Format::Json { .. } | Format::Xml { .. } => Vec::new(),
        };
        Ok(Self { format, limits: hints.limits, columns })
    }

    fn text_format(text: Text, hints: &Hints) -> Result<Format> {
        let start = text.head(START_BYTES)?;
        let nested = hints.mapped.iter().filter(|name| name.contains('.')).map(|&name| name.to_owned()).collect();
        if xml::Layout::is_xml(&start) {
            let layout = xml::Layout::find(&text, hints)?;
            return Ok(Format::Xml { text, layout, nested });
        }
        match start.trim_ascii_start() {
            [b'{' | b'[', ..] | [] => {
                if let Some(layout) = json::Layout::find(&text.head(2 * ROW_BYTES)?) {
                    return Ok(Format::Json { text, layout, nested });
                }
            }
            [b'`', b'`', b'`', ..] => bail!("the file starts with a ``` code fence; remove it and the closing one"),
            [b'/', b'/' | b'*', ..] => bail!("the file starts with a comment, which JSON does not allow; remove it"),
            _ => {}
        }
        let layout = delimited::Layout::find(&text, hints)?;
        Ok(Format::Delimited { text, layout })
    }

    /// How the file is read, for the user.
    pub fn describe(&self) -> String {
        match &self.format {
            Format::Delimited { text, layout } => layout.describe(text),
            Format::Xml { text, layout, .. } => {
                format!("XML in {}, with a record in each <{}>", text.encoding.name(), excerpt(&layout.record_name))
            }
            Format::Workbook(workbook) => workbook.describe(),
            Format::Json { text, layout, .. } => match layout {
                json::Layout::Lines => format!("JSON Lines in {}", text.encoding.name()),
                json::Layout::Values => format!("JSON in {}", text.encoding.name()),
                json::Layout::Wrapped(path) => {
                    format!("JSON in {}, with the records under {:?}", text.encoding.name(), path.join("."))
                }
            },
        }
    }

    /// A workbook's sheets that look like listings, the one that is read first.
    pub fn sheets(&self) -> Vec<String> {
        if let Format::Workbook(workbook) = &self.format { workbook.sheets() } else { Vec::new() }
    }

    /// The delimiter with which to write rows of this file back as CSV, or `None` for JSON and XML.
    pub fn delimiter(&self) -> Option<u8> {
        match &self.format {
            Format::Delimited { layout, .. } => Some(layout.delimiter),
            Format::Workbook(_) => Some(b','),
            Format::Json { .. } | Format::Xml { .. } => None,
        }
    }

    /// Reads the file from its start, and calls `visit` with the columns so far and each row of data.
    pub fn read(&mut self, mut visit: impl FnMut(&[String], Row) -> Result<()>) -> Result<()> {
        let mut rows = 0;
        let mut cell_bytes = 0;
        let limits = self.limits;
        let mut visit = |columns: &[String], row: Row| {
            limits.check_time()?;
            rows += 1;
            cell_bytes += row.weight() as u64;
            ensure!(rows <= limits.rows, "the file is over the limit of {} rows; split it", limits.rows);
            ensure!(
                cell_bytes <= limits.cell_bytes,
                "the file's cells are over the limit of {} MB; split it",
                limits.cell_bytes / MB
            );
            visit(columns, row)
        };
        let columns = &mut self.columns;
        match &mut self.format {
            Format::Delimited { text, layout } => layout.read(text, |row| visit(columns, row)),
            Format::Xml { text, layout, nested } => {
                let mut positions: HashMap<String, usize> = columns.iter().cloned().zip(0..).collect();
                layout.read(text, |line, record| {
                    let mut row = Row::new(line, Vec::new());
                    row.json = Some(serde_json::to_string(&record)?);
                    spread(with_nested(record, nested), &mut row, columns, &mut positions)?;
                    visit(columns, row)
                })
            }
            Format::Workbook(workbook) => workbook.read(|row| {
                columns.extend((columns.len()..row.cells.len()).map(header::unnamed));
                visit(columns, row)
            }),
            Format::Json { text, layout, nested } => {
                let mut positions: HashMap<String, usize> = columns.iter().cloned().zip(0..).collect();
                layout.read(text.reader()?, &mut |line, json| {
                    let mut row = Row::new(line, Vec::new());
                    match json::parse_record(&json) {
                        Ok(record) => spread(with_nested(record, nested), &mut row, columns, &mut positions)?,
                        Err(fault) => row.fault = Some(fault),
                    }
                    row.json = Some(json);
                    visit(columns, row)
                })
            }
        }
    }
}

/// Adds the values at paths such as `seller.name` to a record, as keys of their own.
fn with_nested(mut record: Map<String, Value>, paths: &[String]) -> Map<String, Value> {
    for path in paths {
        let Some((key, rest)) = path.split_once('.') else { continue };
        let inner = record.get(key).and_then(|outer| outer.pointer(&format!("/{}", rest.replace('.', "/"))));
        if let Some(value) = inner.cloned() {
            record.entry(path).or_insert(value);
        }
    }
    record
}

/// Lays a JSON record's values out by column, and adds a column for each new key.
fn spread(
    record: Map<String, Value>,
    row: &mut Row,
    columns: &mut Vec<String>,
    positions: &mut HashMap<String, usize>,
) -> Result<()> {
    for (key, value) in record {
        let position = *positions.entry(key).or_insert_with_key(|key| {
            columns.push(key.clone());
            columns.len() - 1
        });
        ensure!(position < COLUMNS, "at line {}, the records are over the limit of {COLUMNS} different keys", row.line);
        row.put(position, value);
    }
    Ok(())
}
