//! `nearby import`: survey the whole file, decide its columns, then convert and send it row by row.

mod args;
mod assignment;
mod batch;
mod cells;
mod convert;
mod doubts;
mod evidence;
mod feed;
mod guesses;
mod identity;
mod item;
mod mapping;
mod names;
mod notes;
mod origin;
mod page;
mod page_query;
mod question;
mod reader;
mod rejects;
mod shops;
mod survey;
mod sync;
mod tally;
#[cfg(test)]
mod tests;
mod trim;
mod upload;
mod variants;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;

pub use self::args::ImportArgs;
pub(crate) use self::cells::LIST_SEPARATORS;
use self::feed::Feed;
use self::mapping::Mapping;
use self::notes::Notes;
pub use self::page::ImportPage;
pub use self::page_query::ImportQuery;
use self::reader::Reader;
use self::rejects::{ERROR_COLUMN, Rejects};
use self::sync::{FeedRows, SyncPlan};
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
    let client = if args.dry_run && !args.sync { None } else { Some(Client::new(&args.server)?) };
    let (mut reader, mapping) = examine(args)?;
    let feed = Feed::of(args, mapping.origin);
    let plan = match client.as_ref().filter(|_| args.sync) {
        Some(client) => Some(plan_sync(client, feed.as_ref(), &mut reader, &mapping, args)?),
        None => None,
    };
    let progress = if args.dry_run { ProgressBar::hidden() } else { progress::bar("Importing", reader.survey.rows) };
    let mut rejects = Rejects::new(args, &reader.document, progress.clone())?;
    let mut uploader =
        client.as_ref().filter(|_| !args.dry_run).map(|client| Uploader::new(client, feed.as_ref(), &mapping));
    let mut printed = 0;
    let notes = reader.convert(&mapping, |mut item| {
        progress.inc(item.rows.len() as u64);
        if let Some(cause) = plan.as_ref().and_then(|plan| plan.objection_to(&item)) {
            item.outcome = Err(mapping.fault_in_field(item.rows[0].line, Some("external_id"), cause));
        }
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

    report_leftovers(&notes, &rejects, &mapping, feed.as_ref(), args);
    let mut rejected = rejects.count;
    let Some(Uploader { created, matched, .. }) = uploader else {
        eprintln!("Dry run: {printed} to import, {rejected} rejected. Nothing was sent.");
        return Ok(rejected);
    };
    let total = created + matched;
    writeln!(
        output,
        "Imported {total} ({created} new, {matched} already there and now up to date), {rejected} rejected."
    )?;
    output.flush()?;
    if let Some(plan) = plan {
        let pausing = plan.pause_gone()?;
        writeln!(output, "Paused {} that left the feed.", pausing.paused)?;
        output.flush()?;
        rejected += pausing.refused;
    }
    Ok(rejected)
}

/// Says what `--sync` will do, and stops if that looks like a mistake.
fn plan_sync<'a>(
    client: &'a Client,
    feed: Option<&'a Feed>,
    reader: &mut Reader,
    mapping: &Mapping,
    args: &'a ImportArgs,
) -> Result<SyncPlan<'a>> {
    let feed = feed.context("--sync needs --feed NAME, since this input has no name of its own")?;
    ensure!(
        !reader.document.columns.iter().any(|name| name == ERROR_COLUMN),
        "this is a file of rejected rows, not the whole feed; import it without --sync"
    );
    let plan = SyncPlan::make(client, feed, args, FeedRows::read(reader, mapping)?)?;
    eprint!("{}", plan.describe());
    plan.check()?;
    Ok(plan)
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

fn report_leftovers(notes: &Notes, rejects: &Rejects, mapping: &Mapping, feed: Option<&Feed>, args: &ImportArgs) {
    for (note, (count, line)) in &notes.0 {
        let others = if *count > 1 { format!(" and {} more", count - 1) } else { String::new() };
        eprintln!("Note on line {line}{others}: {note}.");
    }
    if let Some(path) = rejects.path.as_ref().filter(|_| rejects.count > 0) {
        let feed_flag = feed.and_then(|feed| feed.flag_for(path, args));
        let flags = Vec::from_iter(mapping.decided_flags().into_iter().chain(feed_flag.as_deref())).join(" ");
        let except = if args.sync { ", but without --sync or --force" } else { "" };
        let more = if flags.is_empty() { flags } else { format!(" and {flags}") };
        eprintln!(
            "The bad rows are in {}. Mend them, then import that file with the same flags{more}{except}.",
            path.display()
        );
    }
}
