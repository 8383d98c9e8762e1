//! The steps from a file to listings, which the command and the web app share. Nothing here prints or sends.

use anyhow::{Result, bail};
use indicatif::ProgressBar;

use super::args::ImportArgs;
use super::convert::Converter;
use super::item::Item;
use super::mapping::Mapping;
use super::notes::Notes;
use super::origin;
use super::survey::{Survey, Table};
use super::variants::Gatherer;
use crate::limits::FileLimits;
use crate::read::{Document, Hints};

pub struct Reader<'a> {
    args: &'a ImportArgs,
    pub document: Document,
    pub survey: Survey,
}

impl<'a> Reader<'a> {
    /// Reads the file once. A fault of the whole file stops the import here.
    pub fn open(args: &'a ImportArgs, limits: FileLimits, progress: &ProgressBar) -> Result<Self> {
        let hints = Hints {
            encoding: args.encoding,
            delimiter: args.delimiter,
            sheet: args.sheet.as_deref(),
            mapped: args.map.iter().map(|(column, _)| column.as_str()).collect(),
            is_known_name: origin::is_known_name,
            limits,
        };
        let mut document = Document::open(&args.file, &hints)?;
        let survey = Survey::of(&mut document, args, progress)?;
        match &survey.first_fault {
            _ if survey.rows == 0 => bail!("the file has no rows of data; it was read as {}", document.describe()),
            Some((line, fault)) if document.columns.is_empty() => bail!("line {line}: {fault}"),
            _ => Ok(Self { args, document, survey }),
        }
    }

    /// Which column is which field. [`Mapping::check_complete`] then says whether that is enough to go on.
    pub fn decide(&self) -> Result<Mapping> {
        let is_json = self.document.delimiter().is_none();
        Mapping::decide(&Table { names: &self.document.columns, survey: &self.survey, is_json }, self.args)
    }

    /// Reads the file again, and calls `deliver` with each listing or bad row.
    pub fn convert(&mut self, mapping: &Mapping, mut deliver: impl FnMut(Item) -> Result<()>) -> Result<Notes> {
        let platform = mapping.platform.as_deref().filter(|platform| platform.has_variants());
        let mut gatherer = platform.map(|platform| Gatherer::new(platform, &mut self.document)).transpose()?;
        let mut converter = Converter::new(self.args, mapping)?;
        converter.find_shared_ids(&mut self.document)?;
        self.document.read(|_, row| {
            if self.survey.totals_line == Some(row.line) {
                converter.notes.add(row.line, "a row of totals was left out".to_owned());
                return Ok(());
            }
            let rows = match &mut gatherer {
                Some(gatherer) => gatherer.add(row)?,
                None => Some(vec![row]),
            };
            rows.map_or(Ok(()), |rows| deliver(converter.convert(rows)?))
        })?;
        Ok(converter.notes)
    }
}
