//! Finds the delimiter and the header of CSV and TSV, and reads the rows below it.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, bail, ensure};

use super::header::Header;
use super::hints::Hints;
use super::records::Records;
use super::resaved::Restored;
use super::row::Row;
use super::text::Text;
use crate::limits::{COLUMNS, HEADER_SEARCH_ROWS, ROW_BYTES};

pub const DELIMITERS: [(u8, &str); 4] = [(b',', "comma"), (b';', "semicolon"), (b'\t', "tab"), (b'|', "pipe")];

const SEARCHED_BYTES: u64 = 2 * ROW_BYTES as u64;

pub struct Layout {
    pub delimiter: u8,
    /// The delimiter of a spreadsheet that misread the file and saved it again.
    resaved_with: Option<u8>,
    pub header: Header,
}

impl Layout {
    /// Tries each delimiter on the top of the file and keeps the one that makes the best table of it.
    pub fn find(text: &Text, hints: &Hints) -> Result<Self> {
        let Some(plain) = Self::best(text, None, hints)? else {
            // Reading the first row again brings out what is wrong with it.
            Records::new(text.reader()?, b',').next()?;
            bail!("the file is empty");
        };
        for name in &plain.header.names {
            let is_too_wide = DELIMITERS.iter().any(|(mark, _)| name.matches(char::from(*mark)).count() >= COLUMNS);
            ensure!(!is_too_wide, "line {} is over the limit of {COLUMNS} columns", plain.header.line);
        }
        for mark in *b";," {
            let is_padded = plain.header.names.last().is_some_and(|name| name.ends_with(char::from(mark)));
            if !is_padded && plain.header.known > 1 {
                continue;
            }
            let restored = Self::best(text, Some(mark), hints)?.filter(|restored| restored.header.names.len() > 1);
            let known_enough = plain.header.known + usize::from(!is_padded);
            if let Some(restored) = restored.filter(|restored| restored.header.known >= known_enough) {
                return Ok(restored);
            }
        }
        Ok(plain)
    }

    fn best(text: &Text, resaved_with: Option<u8>, hints: &Hints) -> Result<Option<Self>> {
        let mut layouts = Vec::new();
        for &(delimiter, _) in DELIMITERS.iter().rev() {
            if hints.delimiter.is_some_and(|given| given != delimiter) || resaved_with == Some(delimiter) {
                continue;
            }
            let mut records = records(text.reader()?.take(SEARCHED_BYTES), delimiter, resaved_with);
            let top: Vec<Row> = std::iter::from_fn(|| records.next().ok().flatten()).take(HEADER_SEARCH_ROWS).collect();
            let Some(header) = Header::find(&top, hints) else { continue };
            let width = header.names.len();
            let below = || top.iter().filter(|row| row.line >= header.line);
            let regular = below().filter(|row| row.cells.len() == width).count();
            let is_table = width > 1 && regular * 2 > below().count();
            layouts.push(((header.known, is_table, regular, width), Self { delimiter, resaved_with, header }));
        }
        Ok(layouts.into_iter().max_by_key(|(score, _)| *score).map(|(_, layout)| layout))
    }

    pub fn describe(&self, text: &Text) -> String {
        let name = DELIMITERS.iter().find(|(byte, _)| *byte == self.delimiter).map_or("", |(_, name)| name);
        let resaved = if self.resaved_with.is_some() { ", freed of the quotes that a spreadsheet added" } else { "" };
        format!(
            "{name}-separated text in {}{resaved}, with the header on line {}",
            text.encoding.name(),
            self.header.line
        )
    }

    pub fn read(&self, text: &Text, mut visit: impl FnMut(Row) -> Result<()>) -> Result<()> {
        let mut records = records(text.reader()?, self.delimiter, self.resaved_with);
        while let Some(row) = records.next()? {
            let mut row = self.unwrapped(&row).unwrap_or(row);
            if self.header.is_above(&row) {
                row.fault = overflow(&row, self.header.names.len());
                visit(row)?;
            }
        }
        Ok(())
    }

    /// The row inside a line that is wrapped whole in quotes.
    fn unwrapped(&self, row: &Row) -> Option<Row> {
        let [only] = row.cells.as_slice() else { return None };
        let inner = Records::new(only.as_str()?.as_bytes(), self.delimiter).next().ok()??;
        let width = self.header.names.len();
        (width > 1 && inner.cells.len() == width).then(|| Row::new(row.line, inner.cells))
    }
}

fn records<'a>(input: impl BufRead + 'a, delimiter: u8, resaved_with: Option<u8>) -> Records<Box<dyn BufRead + 'a>> {
    let input: Box<dyn BufRead> = match resaved_with {
        Some(mark) => Box::new(BufReader::new(Restored::new(input, mark))),
        None => Box::new(input),
    };
    Records::new(input, delimiter)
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
