//! The rows of CSV and TSV. Drives `csv_core` field by field, which gives true line numbers, a bound on a row's size
//! and a chance to notice a stray quote before it swallows the rows below it.

use std::io::BufRead;

use anyhow::{Result, bail, ensure};
use csv_core::ReadFieldResult;
use serde_json::Value;

use super::cursor::{Cursor, check_row_size, is_line_end};
use super::row::Row;
use crate::formula;
use crate::limits::COLUMNS;

pub struct Records<R> {
    cursor: Cursor<R>,
    parser: csv_core::Reader,
    /// The current field as the file spells it, and without its quoting.
    raw: Vec<u8>,
    unquoted: Vec<u8>,
    keeps_spaces: bool,
}

impl<R: BufRead> Records<R> {
    pub fn new(input: R, delimiter: u8) -> Self {
        let parser = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { cursor: Cursor::new(input), parser, raw: Vec::new(), unquoted: Vec::new(), keeps_spaces: false }
    }

    /// Keeps the spaces after a delimiter.
    pub fn verbatim(input: R, delimiter: u8) -> Self {
        Self { keeps_spaces: true, ..Self::new(input, delimiter) }
    }

    /// The next row that has something in it.
    pub fn next(&mut self) -> Result<Option<Row>> {
        while self.cursor.skip(|byte| is_line_end(byte) || byte == b' ')?.is_some() {
            let row = self.record()?;
            if !row.is_blank() {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    fn record(&mut self) -> Result<Row> {
        let mut row = Row::new(self.cursor.line(), Vec::new());
        let mut bytes = 0;
        loop {
            // People type a space after the delimiter, which would hide an opening quote.
            self.cursor.skip(|byte| byte == b' ' && !self.keeps_spaces)?;
            let is_last = self.field(row.line, bytes)?;
            bytes += self.raw.len();
            row.cells.push(self.cell(row.line)?);
            if is_last {
                return Ok(row);
            }
            ensure!(row.cells.len() < COLUMNS, "line {} is over the limit of {COLUMNS} columns", row.line);
        }
    }

    /// Reads one field into the buffers, and says whether it ends its row.
    fn field(&mut self, line: u64, bytes_before: usize) -> Result<bool> {
        self.raw.clear();
        self.unquoted.clear();
        let mut output = [0; 512];
        loop {
            let ahead = self.cursor.ahead()?;
            // A made-up last line end closes the row, unless a quote is still open.
            let at_end = ahead.is_empty();
            let input = if at_end { b"\n" } else { ahead };
            let (result, read, written) = self.parser.read_field(input, &mut output);
            self.raw.extend_from_slice(&input[..read]);
            self.unquoted.extend_from_slice(&output[..written]);
            if !at_end {
                self.cursor.advance(read)?;
            }
            check_row_size(line, bytes_before + self.raw.len())?;
            match result {
                ReadFieldResult::Field { record_end } => return Ok(record_end),
                _ if at_end => bail!("a quote in the row at line {line} is never closed; close it or remove it"),
                _ => {}
            }
        }
    }

    fn cell(&self, line: u64) -> Result<Value> {
        let raw = self.raw[..self.raw.len().saturating_sub(1)].trim_ascii_end();
        let quotes = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'"').count();
        let has_stray_quote =
            raw.starts_with(b"\"") && !(raw.ends_with(b"\"") && quotes(raw) == 2 + 2 * quotes(&self.unquoted));
        ensure!(
            !(has_stray_quote && raw.iter().copied().any(is_line_end)),
            "a quote in the row at line {line} runs on into the rows below; close it or remove it"
        );
        let text = String::from_utf8_lossy(if has_stray_quote { with_own_quotes(raw) } else { &self.unquoted });
        Ok(if text.is_empty() { Value::Null } else { formula::unguard(&text).into() })
    }
}

/// In `"Big" mug` all quotes belong to the text, and in `"Mug "Anna""` the inner ones do.
fn with_own_quotes(raw: &[u8]) -> &[u8] {
    match raw {
        [b'"', inner @ .., b'"']
            if inner.split(|&byte| byte == b'"').next().is_some_and(|start| start.ends_with(b" ")) =>
        {
            inner
        }
        _ => raw,
    }
}
