//! A position in a text that knows its line, shared by the CSV and JSON readers.

use std::io::BufRead;

use anyhow::{Result, ensure};

use super::text::LineCounter;
use crate::limits::{MB, ROW_BYTES};

pub struct Cursor<R> {
    input: R,
    lines: LineCounter,
}

impl<R: BufRead> Cursor<R> {
    pub fn new(input: R) -> Self {
        Self { input, lines: LineCounter::default() }
    }

    pub fn line(&self) -> u64 {
        self.lines.line()
    }

    /// The next bytes, or none at the end.
    pub fn ahead(&mut self) -> Result<&[u8]> {
        Ok(self.input.fill_buf()?)
    }

    pub fn advance(&mut self, bytes: usize) -> Result<()> {
        self.lines.pass(&self.input.fill_buf()?[..bytes]);
        self.input.consume(bytes);
        Ok(())
    }

    /// Moves past the bytes that match and returns the first that does not, without taking it.
    pub fn skip(&mut self, matches: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        let line = self.line();
        let mut skipped = 0;
        loop {
            let ahead = self.ahead()?;
            let length = ahead.iter().take_while(|&&byte| matches(byte)).count();
            let next = ahead.get(length).copied();
            let at_end = ahead.is_empty();
            self.advance(length)?;
            if next.is_some() || at_end {
                return Ok(next);
            }
            skipped += length;
            ensure!(skipped <= ROW_BYTES, "from line {line} on, over {} MB are blank", ROW_BYTES as u64 / MB);
        }
    }

    /// Takes bytes for as long as `belongs` agrees, up to the size of a row.
    pub fn take_while(&mut self, mut belongs: impl FnMut(u8) -> bool) -> Result<String> {
        let line = self.line();
        let mut taken = Vec::new();
        loop {
            let ahead = self.ahead()?;
            let length = ahead.iter().take_while(|&&byte| belongs(byte)).count();
            let is_done = ahead.is_empty() || length < ahead.len();
            taken.extend_from_slice(&ahead[..length]);
            self.advance(length)?;
            check_row_size(line, taken.len())?;
            if is_done {
                return Ok(String::from_utf8_lossy(&taken).into_owned());
            }
        }
    }
}

pub fn check_row_size(line: u64, bytes: usize) -> Result<()> {
    ensure!(bytes <= ROW_BYTES, "the row at line {line} is over the limit of {} MB", ROW_BYTES as u64 / MB);
    Ok(())
}

pub fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}
