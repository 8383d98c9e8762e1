//! An uploaded file as the API shows it: its columns, a question, and a page of its listings and bad rows.

use std::path::Path;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use nearby_domain::draft::BatchRow;
use nearby_domain::problem::excerpt;
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::args::ImportArgs;
use super::item::Item;
use super::mapping::Mapping;
use super::page_query::ImportQuery;
use super::question::{Question, Topic};
use super::reader::Reader;
use super::rejects::{self, ERROR_COLUMN, ID_COLUMN};
use crate::fields::FIELDS;
use crate::limits::{FileLimits, PAGE_BYTES, PAGE_SOURCE_BYTES};
use crate::read::cell_text;
use crate::sheet::SheetWriter;

const EXAMPLES: usize = 3;
const FAULTS_SHOWN: usize = 5;
const NOTES_SHOWN: usize = 50;
const FLAGS: [&str; 9] =
    ["--map", "--set", "--type", "--decimal", "--dates", "--encoding", "--delimiter", "--sheet", "--id-prefix"];

#[derive(Default, Serialize, ToSchema)]
pub struct ImportPage {
    /// Those that have something in them.
    columns: Vec<ImportColumn>,
    /// What `map` can make of a column.
    fields: Vec<&'static str>,
    /// A workbook's sheets that look like listings, the one that was read first.
    sheets: Vec<String>,
    /// Until it is answered, there are no items.
    #[serde(skip_serializing_if = "Option::is_none")]
    question: Option<ImportQuestion>,
    /// The currency that other prices in their column gave to those without one. A part of the file needs it in `set`.
    #[serde(skip_serializing_if = "Option::is_none")]
    inferred_currency: Option<String>,
    /// How many listings the whole file makes.
    listing_count: u64,
    /// How many of its items are bad.
    fault_count: u64,
    /// The first few of those.
    faults: Vec<ImportFault>,
    /// What was changed or left out in the whole file.
    notes: Vec<ImportNote>,
    items: Vec<ImportItem>,
    /// The CSV header above the items' `source`. Absent if that is JSON Lines.
    #[serde(skip_serializing_if = "Option::is_none")]
    source_header: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_offset: Option<u64>,
}

#[derive(Serialize, ToSchema)]
struct ImportColumn {
    name: String,
    /// Its first different values.
    examples: Vec<String>,
    /// The fields that it fills. Absent while a question keeps that from being decided.
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<Vec<String>>,
}

#[derive(Serialize, ToSchema)]
struct ImportQuestion {
    topic: ImportTopic,
    /// The field that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<&'static str>,
    columns: Vec<String>,
    /// A cell that shows the doubt.
    #[serde(skip_serializing_if = "Option::is_none")]
    example: Option<String>,
}

/// The parameters `decimal` and `dates` answer the topics of those names. `map` answers the others, and so does `set`
/// for a missing field.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum ImportTopic {
    Decimal,
    Dates,
    MissingField,
    RivalColumns,
    UnknownColumn,
}

#[derive(Clone, Serialize, ToSchema)]
struct ImportFault {
    line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<String>,
    cause: String,
}

#[derive(Serialize, ToSchema)]
struct ImportNote {
    text: String,
    /// The first line that it applies to.
    line: u64,
    count: u64,
}

/// A row, or a product's row with those of its variants. It has a `listing` or a `fault`.
#[derive(Serialize, ToSchema)]
struct ImportItem {
    line: u64,
    /// For `POST /listings/batch`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<BatchRow>)]
    listing: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<ImportFault>,
    /// Its rows, to give back if it is refused. Empty if they have over 512 kB.
    source: Vec<String>,
}

impl ImportPage {
    /// Reads the whole file, within the limits of an upload. An error's sentence is for the file's owner.
    pub fn read(file: &Path, query: ImportQuery) -> Result<Self> {
        let wanted = query.offset..query.offset.saturating_add(query.limit.unwrap_or(u64::MAX));
        let args = query.into_args(file);
        let mut reader = Reader::open(&args, FileLimits::for_upload(), &ProgressBar::hidden())?;
        let mapping = reader.decide();
        let mut page = Self {
            columns: columns(&mut reader, mapping.as_ref().ok())?,
            fields: fields(&args, mapping.as_ref().ok()),
            sheets: reader.document.sheets(),
            ..Self::default()
        };
        match mapping.and_then(|mapping| mapping.check_complete(&args).map(|()| mapping)) {
            Ok(mapping) => page.add_items(&mut reader, &mapping, wanted)?,
            Err(stop) => page.question = Some(stop.downcast::<Question>()?.into()),
        }
        Ok(page)
    }

    /// Why a file cannot be read, without the advice that only suits a command line.
    pub fn cause_of(error: &anyhow::Error) -> String {
        excerpt_of_cause(&format!("{error:#}"))
    }

    fn add_items(&mut self, reader: &mut Reader, mapping: &Mapping, wanted: std::ops::Range<u64>) -> Result<()> {
        let columns = reader.document.columns.clone();
        let delimiter = reader.document.delimiter();
        self.source_header = delimiter.map(|_| csv_line(rejects::header(&columns))).transpose()?;
        let inferred = mapping.decided_flags().into_iter().find_map(|flag| flag.strip_prefix("--set currency="));
        self.inferred_currency = inferred.map(str::to_owned);
        let mut bytes = serde_json::to_vec(self)?.len();
        let notes = reader.convert(mapping, |item| {
            let index = self.listing_count + self.fault_count;
            let fault = self.count(&item);
            if index < wanted.start || self.next_offset.is_some() {
                return Ok(());
            }
            let source = source(&item, &columns, delimiter.is_some())?;
            let listing = item.outcome.ok().map(RawValue::from_string).transpose()?;
            let item = ImportItem { line: item.rows[0].line, listing, fault, source };
            bytes += serde_json::to_vec(&item)?.len() + 1;
            if index < wanted.end && bytes <= PAGE_BYTES {
                self.items.push(item);
            } else {
                ensure!(!self.items.is_empty(), "the row at line {} is too large to show", item.line);
                self.next_offset = Some(index);
            }
            Ok(())
        })?;
        let note = |(text, (count, line)): (String, _)| ImportNote { text: excerpt_of_cause(&text), line, count };
        self.notes = notes.0.into_iter().map(note).collect();
        self.notes.sort_by_key(|note| (std::cmp::Reverse(note.count), note.line));
        self.notes.truncate(NOTES_SHOWN);
        Ok(())
    }

    /// Adds an item to the totals, and returns its fault.
    fn count(&mut self, item: &Item) -> Option<ImportFault> {
        let Err(fault) = &item.outcome else {
            self.listing_count += 1;
            return None;
        };
        let column = fault.column.as_deref().map(excerpt);
        let fault = ImportFault { line: fault.line, column, cause: excerpt_of_cause(&fault.cause) };
        self.fault_count += 1;
        if self.faults.len() < FAULTS_SHOWN {
            self.faults.push(fault.clone());
        }
        Some(fault)
    }
}

impl From<Question> for ImportQuestion {
    fn from(Question { topic, columns, example, .. }: Question) -> Self {
        let (topic, field) = match topic {
            Topic::DecimalMark => (ImportTopic::Decimal, None),
            Topic::DateOrder => (ImportTopic::Dates, None),
            Topic::MissingField(field) => (ImportTopic::MissingField, Some(field)),
            Topic::RivalColumns(field) => (ImportTopic::RivalColumns, Some(field)),
            Topic::UnknownColumn(field) => (ImportTopic::UnknownColumn, Some(field)),
        };
        Self { topic, field, columns, example }
    }
}

fn columns(reader: &mut Reader, mapping: Option<&Mapping>) -> Result<Vec<ImportColumn>> {
    let mut examples: Vec<Vec<String>> = vec![Vec::new(); reader.document.columns.len()];
    reader.document.read(|_, row| {
        for (column, examples) in examples.iter_mut().enumerate().filter(|(_, examples)| examples.len() < EXAMPLES) {
            let example = row.filled(column).map(|cell| excerpt(cell_text(cell).trim()));
            let example = example.filter(|example| !examples.contains(example));
            examples.extend(example);
        }
        Ok(())
    })?;
    let fields_of = |column: usize, mapping: &Mapping| {
        mapping.assignments.iter().filter(|to| to.column == column).map(|to| to.target()).collect()
    };
    let columns = reader.document.columns.iter().zip(examples).enumerate().map(|(column, (name, examples))| {
        ImportColumn { name: name.clone(), examples, fields: mapping.map(|mapping| fields_of(column, mapping)) }
    });
    let is_shown =
        |column: &ImportColumn| !column.examples.is_empty() && ![ERROR_COLUMN, ID_COLUMN].contains(&&*column.name);
    let columns = Vec::from_iter(columns.filter(is_shown));
    ensure!(serde_json::to_vec(&columns)?.len() <= PAGE_BYTES / 4, "the file has too many columns, or too long names");
    Ok(columns)
}

fn fields(args: &ImportArgs, mapping: Option<&Mapping>) -> Vec<&'static str> {
    let rows_name_types = mapping.is_some_and(|mapping| mapping.column_of("type").is_some());
    FIELDS.iter().filter(|field| rows_name_types || field.types.contains(&args.kind)).map(|field| field.name).collect()
}

/// An item's rows as a rejects file has them, but for the cause.
fn source(item: &Item, columns: &[String], is_table: bool) -> Result<Vec<String>> {
    let pinned_id = item.pinned_id.as_deref();
    let spelled = item.rows.iter().map(|row| match is_table {
        true => csv_line(rejects::cells(columns, row, pinned_id)),
        false => Ok(rejects::json_line(row, None, pinned_id)),
    });
    let lines: Vec<String> = spelled.collect::<Result<_>>()?;
    Ok(if serde_json::to_vec(&lines)?.len() <= PAGE_SOURCE_BYTES { lines } else { Vec::new() })
}

fn csv_line(cells: impl Iterator<Item = impl AsRef<str>>) -> Result<String> {
    let mut line = Vec::new();
    let mut sheet = SheetWriter::without_mark(&mut line, b',');
    sheet.write(cells)?;
    sheet.flush()?;
    drop(sheet);
    // The line end.
    line.pop();
    Ok(String::from_utf8(line)?)
}

/// A cause up to the clause that names a flag, and at most 500 characters of it.
fn excerpt_of_cause(cause: &str) -> String {
    let flag = FLAGS.iter().filter_map(|flag| cause.find(flag)).min();
    let clause = flag.and_then(|flag| ["; ", ". "].iter().filter_map(|mark| cause[..flag].rfind(mark)).max());
    cause[..clause.unwrap_or(cause.len())].chars().take(500).collect()
}
