//! Reports bad rows and keeps them in a file that can be mended and imported.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use serde_json::Value;

use super::args::ImportArgs;
use super::item::{Fault, Item};
use crate::read::{Document, Row, cell_text};
use crate::sheet::SheetWriter;

/// Says what is wrong with the row. An import passes over it.
pub const ERROR_COLUMN: &str = "import_error";
/// Holds [`Item::pinned_id`].
pub const ID_COLUMN: &str = "import_id";
const FAULTS_SHOWN: u64 = 20;

pub struct Rejects {
    /// `None` in a dry run that names no file.
    pub path: Option<PathBuf>,
    pub count: u64,
    columns: Vec<String>,
    delimiter: Option<u8>,
    /// Opened at the first bad row, so that a clean import leaves nothing behind.
    output: Option<Output>,
    progress: ProgressBar,
}

enum Output {
    Sheet(Box<SheetWriter<File>>),
    JsonLines(BufWriter<File>),
}

impl Rejects {
    pub fn new(args: &ImportArgs, document: &Document, progress: ProgressBar) -> Result<Self> {
        let delimiter = document.delimiter();
        if let Some(given) = args.rejects.as_ref().and_then(|path| path.canonicalize().ok()) {
            ensure!(args.file.canonicalize().ok() != Some(given), "--rejects must not be the file that is imported");
        }
        let extension = if delimiter.is_some() { "csv" } else { "jsonl" };
        let path = args.rejects.clone().or_else(|| (!args.dry_run).then(|| free_name(&args.file, extension)));
        Ok(Self { path, count: 0, columns: document.columns.clone(), delimiter, output: None, progress })
    }

    pub fn add(&mut self, item: &Item, fault: &Fault) -> Result<()> {
        let column = fault.column.as_ref().map(|name| format!(", column {name:?}")).unwrap_or_default();
        let message = format!("line {}{column}: {}", fault.line, fault.cause);
        self.count += 1;
        if self.count <= FAULTS_SHOWN || self.path.is_none() {
            self.progress.suspend(|| eprintln!("{message}"));
        } else if self.count == FAULTS_SHOWN + 1 {
            self.progress.suspend(|| eprintln!("Further bad rows are only in the rejects file."));
        }
        let Some(path) = self.path.clone() else { return Ok(()) };
        let written = item.rows.iter().try_for_each(|row| self.write(&path, row, &message, item.pinned_id.as_deref()));
        written.with_context(|| format!("cannot write {}; name another place with --rejects", path.display()))
    }

    fn write(&mut self, path: &Path, row: &Row, message: &str, pinned_id: Option<&str>) -> Result<()> {
        let output = match self.output.take() {
            Some(output) => output,
            None => self.open(path)?,
        };
        match self.output.insert(output) {
            Output::Sheet(sheet) => {
                sheet.write([message.into()].into_iter().chain(cells(&self.columns, row, pinned_id)))
            }
            Output::JsonLines(file) => Ok(writeln!(file, "{}", json_line(row, Some(message), pinned_id))?),
        }
    }

    /// The added columns come first, so that a row with too many cells still shows as one.
    fn open(&self, path: &Path) -> Result<Output> {
        let file = File::create(path)?;
        let Some(delimiter) = self.delimiter else { return Ok(Output::JsonLines(BufWriter::new(file))) };
        let mut sheet = SheetWriter::new(file, delimiter)?;
        sheet.write([ERROR_COLUMN].into_iter().chain(header(&self.columns)))?;
        Ok(Output::Sheet(Box::new(sheet)))
    }

    pub fn flush(&mut self) -> Result<()> {
        match &mut self.output {
            Some(Output::Sheet(sheet)) => sheet.flush(),
            Some(Output::JsonLines(file)) => Ok(file.flush()?),
            None => Ok(()),
        }
    }
}

/// The names of the columns that follow [`ERROR_COLUMN`].
pub fn header(columns: &[String]) -> impl Iterator<Item = &str> {
    let own = columns.iter().map(String::as_str).filter(|name| ![ERROR_COLUMN, ID_COLUMN].contains(name));
    [ID_COLUMN].into_iter().chain(own)
}

/// A row's cells under [`header`].
pub fn cells<'a>(
    columns: &'a [String],
    row: &'a Row,
    pinned_id: Option<&'a str>,
) -> impl Iterator<Item = Cow<'a, str>> {
    let is_own = |column: &usize| columns.get(*column).is_none_or(|name| name != ERROR_COLUMN && name != ID_COLUMN);
    let cell = |column: usize| row.cells.get(column).map(cell_text).unwrap_or_default();
    let earlier_id = columns.iter().position(|name| name == ID_COLUMN).map(cell);
    let id = pinned_id.map(Into::into).or(earlier_id).unwrap_or_default();
    [id].into_iter().chain((0..columns.len().max(row.cells.len())).filter(is_own).map(cell))
}

/// A JSON record on one line, with `message` in place of an earlier import's.
pub fn json_line(row: &Row, message: Option<&str>, pinned_id: Option<&str>) -> String {
    let text = row.json.as_deref().unwrap_or_default();
    let Ok(Value::Object(mut record)) = serde_json::from_str(text) else { return text.replace(['\r', '\n'], " ") };
    record.shift_remove(ERROR_COLUMN);
    record.extend(message.map(|message| (ERROR_COLUMN.to_owned(), message.into())));
    record.extend(pinned_id.map(|id| (ID_COLUMN.to_owned(), id.into())));
    Value::Object(record).to_string()
}

/// Never an existing file: someone may be in the middle of mending it.
fn free_name(input: &Path, extension: &str) -> PathBuf {
    let name = input.file_name().unwrap_or_default().to_string_lossy();
    let stem = name.split('.').next().filter(|stem| !matches!(*stem, "" | "-")).unwrap_or("import");
    let numbered = (2..).map(|number| format!("{stem}.rejects-{number}.{extension}"));
    let mut names = std::iter::once(format!("{stem}.rejects.{extension}")).chain(numbered).map(PathBuf::from);
    names.find(|path| !path.exists()).unwrap_or_default()
}
