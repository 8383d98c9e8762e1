//! `nearby import`: survey the whole file, decide its columns, then convert and send it row by row.

mod args;
mod cells;
mod convert;
mod identity;
mod item;
mod mapping;
mod names;
mod origin;
mod question;
mod reader;
mod rejects;
mod shops;
mod survey;
#[cfg(test)]
mod tests;
mod upload;
mod variants;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Result;
use indicatif::ProgressBar;

pub use self::args::ImportArgs;
pub(crate) use self::cells::LIST_SEPARATORS;
use self::convert::Notes;
use self::mapping::Mapping;
use self::reader::Reader;
use self::rejects::Rejects;
use self::upload::Uploader;
use crate::client::Client;
use crate::limits::FileLimits;
use crate::progress;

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
    let (mut reader, mapping) = examine(args)?;
    let progress = if args.dry_run { ProgressBar::hidden() } else { progress::bar("Importing", reader.survey.rows) };
    let mut rejects = Rejects::new(args, &reader.document, progress.clone())?;
    let mut uploader = client.map(|client| Uploader::new(client, &mapping));
    let mut printed = 0;
    let notes = reader.convert(&mapping, |item| {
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

/// Reads the file once and reports how it will be mapped.
fn examine(args: &ImportArgs) -> Result<(Reader<'_>, Mapping)> {
    let reader = Reader::open(args, FileLimits::COMMAND, &progress::counter("Reading row"))?;
    let mapping = reader.decide()?;
    eprintln!("Read {} rows as {}.{}", reader.survey.rows, reader.document.describe(), mapping.origin.describe());
    eprint!("{}", mapping.report(&reader.survey, args));
    mapping.check_complete(args)?;
    Ok((reader, mapping))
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
