//! Writes a workbook of one sheet, row by row. It can hold texts and numbers, and no formula.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Seek, Write};

use anyhow::{Context, Result, ensure};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Excel calls a workbook damaged if it goes past one of these.
const MOST_ROWS: u32 = 1_048_576;
const MOST_CELL_UNITS: usize = 32_767;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#;
const SHEET_PATH: &str = "xl/worksheets/sheet1.xml";
const SHEET_START: &str = r#"<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
<sheetFormatPr defaultColWidth="20" defaultRowHeight="15"/><sheetData>"#;

/// Texts get the second style. Its `quotePrefix` keeps `=1+1` a text even when someone edits the cell.
const FIXED_PARTS: [(&str, &str); 5] = [
    (
        "[Content_Types].xml",
        r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Override PartName="/xl/workbook.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"/>
<Override PartName="/xl/worksheets/sheet1.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/>
<Override PartName="/xl/styles.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"/>
</Types>"#,
    ),
    (
        "_rels/.rels",
        r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/>
</Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<bookViews><workbookView/></bookViews><sheets><sheet name="Listings" sheetId="1" r:id="rId1"/></sheets>
</workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/>
<Relationship Id="rId2" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/styles" Target="styles.xml"/>
</Relationships>"#,
    ),
    (
        "xl/styles.xml",
        r#"<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"#,
    ),
];

pub enum Cell {
    Text(String),
    Number(f64),
}

impl Cell {
    /// `None` for a number with more than the 15 digits that a spreadsheet keeps.
    pub fn number(number: f64) -> Option<Self> {
        (format!("{number:.14e}").parse() == Ok(number)).then_some(Self::Number(number))
    }
}

pub struct XlsxWriter {
    /// A temporary file, since each part's size is written before the part and the output may be a pipe.
    archive: ZipWriter<File>,
    rows: u32,
}

impl XlsxWriter {
    pub fn new() -> Result<Self> {
        let mut archive = ZipWriter::new(tempfile::tempfile().context("cannot make a temporary file (set TMPDIR)")?);
        for (path, xml) in FIXED_PARTS.into_iter().chain([(SHEET_PATH, SHEET_START)]) {
            archive.start_file(path, SimpleFileOptions::default())?;
            write!(archive, "{DECLARATION}\n{xml}")?;
        }
        Ok(Self { archive, rows: 0 })
    }

    pub fn write(&mut self, cells: impl Iterator<Item = Cell>) -> Result<()> {
        self.rows += 1;
        let line = self.rows;
        ensure!(line <= MOST_ROWS, "a sheet holds at most {MOST_ROWS} rows");
        let mut xml = format!(r#"<row r="{line}">"#);
        for (index, cell) in cells.enumerate() {
            let column = column_letters(index);
            match cell {
                Cell::Number(number) => write!(xml, r#"<c r="{column}{line}"><v>{number}</v></c>"#)?,
                Cell::Text(text) if text.is_empty() => {}
                Cell::Text(text) => {
                    let fits = text.encode_utf16().count() <= MOST_CELL_UNITS;
                    ensure!(fits, "a cell holds at most {MOST_CELL_UNITS} characters");
                    write!(xml, r#"<c r="{column}{line}" s="1" t="inlineStr"><is><t xml:space="preserve">"#)?;
                    write!(xml, "{}</t></is></c>", escaped(&text))?;
                }
            }
        }
        xml += "</row>\n";
        Ok(self.archive.write_all(xml.as_bytes())?)
    }

    pub fn finish(mut self, output: &mut dyn Write) -> Result<()> {
        self.archive.write_all(b"</sheetData></worksheet>")?;
        let mut file = self.archive.finish()?;
        file.rewind()?;
        io::copy(&mut file, output)?;
        Ok(())
    }
}

/// A, B, and after Z, AA.
fn column_letters(index: usize) -> String {
    let mut letters = if index < 26 { String::new() } else { column_letters(index / 26 - 1) };
    letters.push(char::from(b'A' + (index % 26) as u8));
    letters
}

/// A workbook spells a character that XML forbids as `_x0001_`, so a text's own `_x` needs that spelling too.
fn escaped(text: &str) -> String {
    let mut xml = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let starts_escape = || {
            let next = text.as_bytes().get(at + 1..at + 6);
            next.is_some_and(|next| next[0] == b'x' && next[1..].iter().all(u8::is_ascii_hexdigit))
        };
        match character {
            '&' => xml += "&amp;",
            '<' => xml += "&lt;",
            '>' => xml += "&gt;",
            '_' if starts_escape() => xml += "_x005F_",
            '\t' | '\n' => xml.push(character),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => xml += &format!("_x{:04X}_", u32::from(character)),
            _ => xml.push(character),
        }
    }
    xml
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;

    #[test]
    fn texts_come_back_as_they_were_and_none_is_a_formula() {
        let texts = ["=1+1", "007", " a\r\n\tb ", "<f>&amp;</f>", "_x000D_", "_x0041\u{1}", "\u{ffff}😀", "'=1"];
        let mut sheet = XlsxWriter::new().unwrap();
        sheet.write(texts.iter().cycle().take(60).map(|text| Cell::Text((*text).to_owned()))).unwrap();
        let mut file = Vec::new();
        sheet.finish(&mut file).unwrap();

        let mut book = Xlsx::new(io::Cursor::new(file)).unwrap();
        let expected = Vec::from_iter(texts.iter().cycle().take(60).map(|text| Data::String((*text).to_owned())));
        assert_eq!(book.worksheet_range("Listings").unwrap().rows().next().unwrap(), expected);
        assert!(book.worksheet_formula("Listings").unwrap().is_empty());
    }

    #[test]
    fn what_a_spreadsheet_would_cut_is_refused() {
        let long = Cell::Text("😀".repeat(16_384));
        let error = XlsxWriter::new().unwrap().write([long].into_iter()).unwrap_err();
        assert_eq!(error.to_string(), "a cell holds at most 32767 characters");
        assert!(Cell::number(52.520_008_123_456_79).is_none() && Cell::number(19.99).is_some());
    }
}
