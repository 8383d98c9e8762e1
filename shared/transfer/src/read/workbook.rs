//! xlsx workbooks, read cell by cell so that a sheet is never in memory whole.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader};

use anyhow::{Context, Result, ensure};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use serde_json::{Value, json};

use super::categories::{self, Categories, CategorySheet, LOOKED_UP};
use super::cursor::check_row_size;
use super::header::Header;
use super::hints::{Hints, same_name};
use super::row::{Row, cell_text};
use super::source::{Allowance, Source};
use crate::formula;
use crate::limits::{COLUMNS, HEADER_SEARCH_ROWS};
use crate::values::currency;
use crate::values::header::mentions;

const NOT_XLSX: &str = "the file is a zip archive but no readable xlsx workbook; unpack it, or save it as xlsx or CSV";

type Book = Xlsx<BufReader<File>>;

pub struct Workbook {
    book: Book,
    sheet: String,
    /// Other sheets that look like listings too.
    others: Vec<String>,
    /// Cells merged downwards, as people do with a category: the last row of each, by its first cell.
    merged: HashMap<(u32, u32), u32>,
    header: Header,
    lookup: Option<Lookup>,
}

/// A column of category ids, and the other sheet that names them.
struct Lookup {
    column: usize,
    sheet: String,
    categories: Categories,
}

impl Workbook {
    /// Opens the sheet that was asked for, or else the first that looks most like listings.
    pub fn open(source: &Source, hints: &Hints) -> Result<Self> {
        check_unpacked_size(source, hints.limits.workbook_bytes)?;
        let mut book: Book = Xlsx::new(BufReader::new(source.rewound()?.try_clone()?)).context(NOT_XLSX)?;
        let mut tables = Vec::new();
        let sheets = sheets_to_try(&book, hints.sheet)?;
        ensure!(
            sheets.len() <= hints.limits.sheets,
            "the workbook is over the limit of {} sheets",
            hints.limits.sheets
        );
        for sheet in sheets {
            hints.limits.check_time()?;
            tables.extend(header_of(&mut book, &sheet, hints)?.map(|header| (sheet, header)));
        }
        tables.sort_by_cached_key(|(sheet, header)| {
            let lists_categories = CategorySheet::of(sheet, &header.names).is_some();
            Reverse((header.known > 0 && !lists_categories, header.known.min(3), header.names.len().min(2)))
        });
        ensure!(!tables.is_empty(), "the workbook is empty");
        let (sheet, header) = tables.remove(0);
        let lookup = Lookup::find(&mut book, &sheet, &header, hints)?;
        tables.retain(|(name, header)| header.known > 0 && lookup.as_ref().is_none_or(|lookup| lookup.sheet != *name));
        let others = tables.into_iter().map(|(name, _)| name).collect();
        let merges = book.merge_cells_by_sheet_name(&sheet)?.into_iter();
        let merges = merges.filter(|area| u64::from(area.start.0) >= header.line && area.end.0 > area.start.0);
        let merged = merges.map(|area| (area.start, area.end.0)).collect();
        Ok(Self { book, sheet, others, merged, header, lookup })
    }

    pub fn columns(&self) -> Vec<String> {
        let looked_up = self.lookup.iter().flat_map(|_| LOOKED_UP).map(str::to_owned);
        self.header.names.iter().cloned().chain(looked_up).collect()
    }

    pub fn sheets(&self) -> Vec<String> {
        std::iter::once(&self.sheet).chain(&self.others).cloned().collect()
    }

    pub fn describe(&self) -> String {
        let mut text =
            format!("the sheet {:?} of a workbook, with the header on line {}", self.sheet, self.header.line);
        if let Some(lookup) = &self.lookup {
            text += &format!(" and the categories of the sheet {:?}", lookup.sheet);
        }
        if !self.others.is_empty() {
            text += &format!(". Other sheets are left out; import each with --sheet: {}", self.others.join(", "));
        }
        text
    }

    pub fn read(&mut self, mut visit: impl FnMut(Row) -> Result<()>) -> Result<()> {
        read_sheet(&mut self.book, &self.sheet, &self.merged, |mut row| {
            if self.header.is_above(&row) {
                if let Some(lookup) = &self.lookup {
                    lookup.add_names(&mut row, self.header.names.len());
                }
                visit(row)?;
            }
            Ok(true)
        })
    }
}

impl Lookup {
    fn find(book: &mut Book, listings: &str, header: &Header, hints: &Hints) -> Result<Option<Self>> {
        let Some(column) = categories::id_column(&header.names) else { return Ok(None) };
        let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let sheets: Vec<String> = sheets.map(|sheet| sheet.name.clone()).filter(|name| name != listings).collect();
        for sheet in sheets.into_iter().filter(|name| mentions(name, |it| it.category)) {
            hints.limits.check_time()?;
            let Some(header) = header_of(book, &sheet, hints)? else { continue };
            let Some(layout) = CategorySheet::of(&sheet, &header.names) else { continue };
            let mut categories = Categories::default();
            read_sheet(book, &sheet, &HashMap::new(), |row| {
                hints.limits.check_time()?;
                if header.is_above(&row) {
                    layout.add_row(&row, &mut categories)?;
                }
                Ok(true)
            })?;
            return Ok(Some(Self { column, sheet, categories }));
        }
        Ok(None)
    }

    /// Puts them right after the `width` columns that the header has.
    fn add_names(&self, row: &mut Row, width: usize) {
        let names = self.categories.look_up(&row.filled(self.column).map(cell_text).unwrap_or_default());
        row.cells.resize(row.cells.len().max(width), Value::Null);
        row.cells.splice(width..width, names);
    }
}

fn header_of(book: &mut Book, sheet: &str, hints: &Hints) -> Result<Option<Header>> {
    let mut top = Vec::new();
    read_sheet(book, sheet, &HashMap::new(), |row| {
        top.push(row);
        Ok(top.len() < HEADER_SEARCH_ROWS)
    })?;
    Ok(Header::find(&top, hints))
}

/// Unpacks everything once without keeping it, since the sizes that an archive states can be false.
fn check_unpacked_size(source: &Source, limit: u64) -> Result<()> {
    let mut allowance = Allowance::new(limit, Some(source.bytes()?));
    let mut archive = zip::ZipArchive::new(BufReader::new(source.rewound()?)).context(NOT_XLSX)?;
    for index in 0..archive.len() {
        let part = archive.by_index(index).context(NOT_XLSX)?;
        allowance.copy(part, &mut io::sink()).context("cannot unpack the workbook")?;
    }
    Ok(())
}

fn sheets_to_try(book: &Book, wanted: Option<&str>) -> Result<Vec<String>> {
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let sheets = sheets.filter(|sheet| match wanted {
        Some(wanted) => same_name(wanted, &sheet.name),
        None => sheet.visible == SheetVisible::Visible,
    });
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    ensure!(!names.is_empty(), "--sheet must be one of: {}", book.sheet_names().join(", "));
    Ok(names)
}

/// Calls `visit` with each row that has something in it, for as long as it answers true.
fn read_sheet(
    book: &mut Book,
    sheet: &str,
    merged: &HashMap<(u32, u32), u32>,
    mut visit: impl FnMut(Row) -> Result<bool>,
) -> Result<()> {
    let mut cells = book.worksheet_cells_reader(sheet)?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let currencies: Vec<Option<String>> = formats.map(|format| currency_of_format(&format?.format_code)).collect();
    let mut row = Row::new(0, Vec::new());
    let mut bytes = 0;
    let mut carried: Vec<(usize, u64, Value)> = Vec::new();
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let value = cell_value(cell.get_value(), currencies.get(style).and_then(Option::as_deref));
        if value.is_null() {
            continue;
        }
        let line = u64::from(cell.get_position().0) + 1;
        let column = cell.get_position().1 as usize;
        if line != row.line {
            let finished = std::mem::replace(&mut row, Row::new(line, Vec::new()));
            if !finished.is_blank() && !visit(finished)? {
                return Ok(());
            }
            bytes = 0;
            carried.retain(|(_, last_line, _)| line <= *last_line);
            carried.iter().for_each(|(column, _, value)| row.put(*column, value.clone()));
        }
        ensure!(column < COLUMNS, "line {line} is over the limit of {COLUMNS} columns");
        bytes += value.as_str().map_or(0, str::len);
        check_row_size(line, bytes)?;
        if let Some(&last_row) = merged.get(&cell.get_position()) {
            carried.retain(|(carried_column, ..)| *carried_column != column);
            carried.push((column, u64::from(last_row) + 1, value.clone()));
        }
        row.put(column, value);
    }
    if !row.is_blank() {
        visit(row)?;
    }
    Ok(())
}

fn cell_value(data: &DataRef, currency: Option<&str>) -> Value {
    let number = |number: f64| match currency {
        Some(currency) => json!({"amount": as_shown(number), "currency": currency}),
        None => as_shown(number),
    };
    match data {
        DataRef::Empty => Value::Null,
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(float) => number(*float),
        DataRef::Bool(flag) => (*flag).into(),
        // A CSV export that was saved as a workbook still has its guards.
        DataRef::SharedString(text) => formula::unguard(text).into(),
        DataRef::String(text) => formula::unguard(text).into(),
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.as_str().into(),
        DataRef::Error(error) => error.to_string().into(),
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let minutes = (time.as_f64() * 1440.0).round() as i64;
            format!("{}:{:02}", minutes / 60, minutes % 60).into()
        }
        DataRef::DateTime(time) => {
            let text = time.as_datetime().map_or_else(|| time.as_f64().to_string(), |time| time.to_string());
            text.trim_end_matches(" 00:00:00").into()
        }
    }
}

/// A number to the 15 digits that a spreadsheet shows, which makes 19.990000000000002 the 19.99 it was meant as.
fn as_shown(number: f64) -> Value {
    let number: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    if number.fract() == 0.0 && number.abs() < 1e18 { (number as i64).into() } else { number.into() }
}

/// A price typed as `$12` is stored as 12, with the sign in its format: `"$"#,##0.00` or `0.00\ [$€-407]`.
fn currency_of_format(format: &str) -> Option<String> {
    let positive = format.split(';').next()?;
    let sign: String = match positive.split_once("[$") {
        Some((_, rest)) => rest.split(['-', ']']).next()?.to_owned(),
        None => positive.replace("_)", "").chars().filter(|mark| !"#0?,.\"\\_*-( \u{a0}".contains(*mark)).collect(),
    };
    currency::codes_for(&sign).map(|_| sign)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_format_gives_its_currency() {
        for (format, sign) in [
            (r##""$"#,##0.00_);[Red]\("$"#,##0.00\)"##, Some("$")),
            (r"#,##0.00\ [$€-407]", Some("€")),
            (r#"_-* #,##0.00\ "₽"_-;\-* #,##0.00\ "₽"_-"#, Some("₽")),
            ("[$-409]d-mmm", None),
            ("General", None),
        ] {
            assert_eq!(currency_of_format(format).as_deref(), sign, "{format}");
        }
    }
}
