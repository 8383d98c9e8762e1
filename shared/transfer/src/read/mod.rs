//! Any supported file as rows of cells under named columns. The format is told by content.

mod cursor;
mod delimited;
mod header;
mod hints;
mod json;
mod row;
mod source;
mod text;
mod workbook;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use serde_json::{Map, Value};

pub use self::delimited::DELIMITERS;
use self::header::Header;
pub use self::hints::{Hints, same_name};
pub use self::row::{Row, cell_text};
use self::source::Source;
use self::text::Text;
use self::workbook::Workbook;
use crate::limits::{COLUMNS, FileLimits, MB, ROW_BYTES};

pub struct Document {
    format: Format,
    limits: FileLimits,
    /// Complete after the first reading, since any JSON record may bring a new key.
    pub columns: Vec<String>,
}

enum Format {
    Delimited { text: Text, delimiter: u8, header: Header },
    Workbook(Box<Workbook>),
    Json { text: Text, layout: json::Layout, nested: Vec<String> },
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
            Format::Delimited { header, .. } => header.names.clone(),
            Format::Workbook(workbook) => workbook.header.names.clone(),
            Format::Json { .. } => Vec::new(),
        };
        Ok(Self { format, limits: hints.limits, columns })
    }

    fn text_format(text: Text, hints: &Hints) -> Result<Format> {
        let head = text.head(2 * ROW_BYTES)?;
        if let Some(layout) = json::Layout::find(&head) {
            let nested = hints.mapped.iter().filter(|name| name.contains('.')).map(|&name| name.to_owned());
            return Ok(Format::Json { text, layout, nested: nested.collect() });
        }
        match head.trim_ascii_start() {
            [b'<', b'?' | b'!', ..] | [b'<', b'h', b't', ..] => bail!("this is XML or HTML; save it as CSV or xlsx"),
            [b'`', b'`', b'`', ..] => bail!("the file starts with a ``` code fence; remove it and the closing one"),
            [b'/', b'/' | b'*', ..] => bail!("the file starts with a comment, which JSON does not allow; remove it"),
            _ => {}
        }
        let Some((delimiter, header)) = delimited::find_layout(&head, hints) else {
            // Reading the first row again brings out what is wrong with it.
            delimited::Records::new(head.as_slice(), b',').next()?;
            bail!("the file is empty");
        };
        Ok(Format::Delimited { text, delimiter, header })
    }

    /// How the file is read, for the user.
    pub fn describe(&self) -> String {
        match &self.format {
            Format::Delimited { text, delimiter, header } => {
                let name = DELIMITERS.iter().find(|(byte, _)| byte == delimiter).map_or("", |(_, name)| name);
                format!("{name}-separated text in {}, with the header on line {}", text.encoding.name(), header.line)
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

    /// The delimiter with which to write rows of this file back as CSV, or `None` for JSON.
    pub fn delimiter(&self) -> Option<u8> {
        match self.format {
            Format::Delimited { delimiter, .. } => Some(delimiter),
            Format::Workbook(_) => Some(b','),
            Format::Json { .. } => None,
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
            Format::Delimited { text, delimiter, header } => {
                let mut records = delimited::Records::new(text.reader()?, *delimiter);
                while let Some(mut row) = records.next()? {
                    if header.is_above(&row) {
                        row.fault = overflow(&row, columns.len());
                        visit(columns, row)?;
                    }
                }
                Ok(())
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

/// Cells past the last column mean that a delimiter inside a value has shifted the ones after it.
fn overflow(row: &Row, width: usize) -> Option<String> {
    let cells = row.cells.len();
    (width..cells).any(|column| row.filled(column).is_some()).then(|| {
        format!(
            "the row has {cells} cells but the header has {width}; put quotes around a value that holds the delimiter"
        )
    })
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
