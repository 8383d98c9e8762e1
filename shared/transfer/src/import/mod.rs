//! `nearby import`: survey the whole file, decide its columns, then convert and send it row by row.

mod args;
mod cells;
mod convert;
mod identity;
mod item;
mod mapping;
mod names;
mod origin;
mod rejects;
mod shops;
mod survey;
#[cfg(test)]
mod tests;
mod upload;
mod variants;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::{Result, bail};
use indicatif::ProgressBar;

pub use self::args::ImportArgs;
pub(crate) use self::cells::LIST_SEPARATORS;
use self::convert::{Converter, Notes};
use self::item::Item;
use self::mapping::{Mapping, Table};
use self::rejects::Rejects;
use self::survey::Survey;
use self::upload::Uploader;
use self::variants::Gatherer;
use crate::client::Client;
use crate::progress;
use crate::read::{Document, Hints};

/// The exit status when the good rows went in and others did not. 1 is a stop, and 2 a wrong flag.
const SOME_ROWS_REJECTED: u8 = 3;

/// Imports a file. Blocks, so it must not be called on an async runtime's thread.
pub fn import(args: ImportArgs) -> Result<ExitCode> {
    let rejected = run(&args, &mut BufWriter::new(io::stdout()))?;
    Ok(if rejected == 0 { ExitCode::SUCCESS } else { ExitCode::from(SOME_ROWS_REJECTED) })
}

/// Returns how many listings were rejected. A dry run's listings, or an import's summary, go to `output`.
fn run(args: &ImportArgs, output: &mut impl Write) -> Result<u64> {
    let client = if args.dry_run { None } else { Some(Client::new(&args.server)?) };
    let (mut document, survey, mapping) = examine(args)?;
    let progress = if args.dry_run { ProgressBar::hidden() } else { progress::bar("Importing", survey.rows) };
    let mut rejects = Rejects::new(args, &document, progress.clone())?;
    let mut uploader = client.map(|client| Uploader::new(client, &mapping));
    let mut printed = 0;
    let notes = convert_all(&mut document, &survey, &mapping, args, |item| {
        progress.inc(item.rows.len() as u64);
        match (&mut uploader, &item.outcome) {
            (Some(uploader), _) => uploader.add(item, &mut rejects),
            (None, Err(fault)) => rejects.add(&item, fault),
            (None, Ok(json)) => {
                printed += 1;
                Ok(writeln!(output, "{json}")?)
            }
        }
    })?;
    if let Some(uploader) = &mut uploader {
        uploader.flush(&mut rejects)?;
    }
    rejects.flush()?;
    output.flush()?;
    progress.finish_and_clear();

    report_leftovers(&notes, &rejects, &mapping);
    let rejected = rejects.count;
    match uploader {
        None => eprintln!("Dry run: {printed} to import, {rejected} rejected. Nothing was sent."),
        Some(Uploader { created, matched, .. }) => {
            let total = created + matched;
            writeln!(
                output,
                "Imported {total} ({created} new, {matched} already there and now up to date), {rejected} rejected."
            )?;
        }
    }
    output.flush()?;
    Ok(rejected)
}

/// Reads the file once and reports how it will be mapped. A fault of the whole file stops the import here.
fn examine(args: &ImportArgs) -> Result<(Document, Survey, Mapping)> {
    let hints = Hints {
        encoding: args.encoding,
        delimiter: args.delimiter,
        sheet: args.sheet.as_deref(),
        mapped: args.map.iter().map(|(column, _)| column.as_str()).collect(),
        is_known_name: origin::is_known_name,
    };
    let mut document = Document::open(&args.file, &hints)?;
    let survey = Survey::of(&mut document, args, &progress::counter("Reading row"))?;
    match &survey.first_fault {
        _ if survey.rows == 0 => bail!("the file has no rows of data; it was read as {}", document.describe()),
        Some((line, fault)) if document.columns.is_empty() => bail!("line {line}: {fault}"),
        _ => {}
    }
    let table = Table { names: &document.columns, survey: &survey, is_json: document.delimiter().is_none() };
    let mapping = Mapping::decide(&table, args)?;
    eprintln!("Read {} rows as {}.{}", survey.rows, document.describe(), mapping.origin.describe());
    eprint!("{}", mapping.report(&survey, args));
    mapping.check_complete(args)?;
    Ok((document, survey, mapping))
}

fn convert_all(
    document: &mut Document,
    survey: &Survey,
    mapping: &Mapping,
    args: &ImportArgs,
    mut deliver: impl FnMut(Item) -> Result<()>,
) -> Result<Notes> {
    let mut gatherer = mapping.shop.as_ref().map(|shop| Gatherer::new(shop, document)).transpose()?;
    let mut converter = Converter::new(args, mapping)?;
    document.read(|_, row| {
        if survey.totals_line == Some(row.line) {
            converter.notes.add(row.line, "a row of totals was left out".to_owned());
            return Ok(());
        }
        let rows = match &mut gatherer {
            Some(gatherer) => gatherer.add(row)?,
            None => Some(vec![row]),
        };
        rows.map_or(Ok(()), |rows| deliver(converter.convert(rows)))
    })?;
    Ok(converter.notes)
}

fn report_leftovers(notes: &Notes, rejects: &Rejects, mapping: &Mapping) {
    for (note, (count, line)) in &notes.0 {
        let others = if *count > 1 { format!(" and {} more", count - 1) } else { String::new() };
        eprintln!("Note on line {line}{others}: {note}.");
    }
    if let Some(path) = rejects.path.as_ref().filter(|_| rejects.count > 0) {
        let flags = mapping.decided_flags().join(" ");
        let more = if flags.is_empty() { flags } else { format!(" and {flags}") };
        eprintln!(
            "The bad rows are in {}. Mend them, then import that file with the same flags{more}.",
            path.display()
        );
    }
}
