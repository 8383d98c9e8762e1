//! CSV that a spreadsheet opened with the wrong delimiter and saved again. It took each line for one cell, or split it
//! at the wrong marks, and so wrapped lines in quotes and padded them with its own delimiter.

use std::io::{self, BufRead, Read};

use super::records::Records;
use super::row::cell_text;

/// The text as it was before, with its lines where they were.
pub struct Restored<R> {
    records: Records<R>,
    spreadsheet_delimiter: char,
    lines: u64,
    pending: io::Cursor<String>,
}

impl<R: BufRead> Restored<R> {
    pub fn new(input: R, spreadsheet_delimiter: u8) -> Self {
        let records = Records::verbatim(input, spreadsheet_delimiter);
        Self { records, spreadsheet_delimiter: spreadsheet_delimiter.into(), lines: 0, pending: io::Cursor::default() }
    }

    fn next_lines(&mut self) -> io::Result<String> {
        let Some(mut row) = self.records.next().map_err(|error| io::Error::other(error.to_string()))? else {
            return Ok(String::new());
        };
        while row.cells.pop_if(|cell| cell.is_null()).is_some() {}
        let cells: Vec<_> = row.cells.iter().map(cell_text).collect();
        let blank_lines = row.line.saturating_sub(self.lines + 1) as usize;
        let text = "\n".repeat(blank_lines) + &cells.join(&self.spreadsheet_delimiter.to_string()) + "\n";
        self.lines += text.matches('\n').count() as u64;
        Ok(text)
    }
}

impl<R: BufRead> Read for Restored<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.pending = io::Cursor::new(self.next_lines()?);
        }
        self.pending.read(output)
    }
}
