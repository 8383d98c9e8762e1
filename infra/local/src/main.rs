use std::process::ExitCode;

use clap::Parser;
use nearby::{admin, backup, serve, tokens};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Find products, services and neighbours' offers close by.
#[derive(Parser)]
#[command(name = "nearby", version)]
enum Command {
    /// Run the API, the jobs and the web app in one process
    Serve(Box<serve::ServeArgs>),
    /// Print a token for a data folder, also while it is served
    Token(tokens::TokenArgs),
    /// Create or update listings from a spreadsheet, JSON or a shop's export
    Import(nearby_transfer::ImportArgs),
    /// Write your listings, or everyone's, as JSON Lines, CSV or GeoJSON
    Export(nearby_transfer::ExportArgs),
    /// Write all records and photos of a data folder to a file, also while it is served
    Backup(backup::BackupArgs),
    /// Load a backup into an empty server, here or on AWS
    Restore(nearby_transfer::RestoreArgs),
    /// Rebuild the index from the table, without downtime
    Reindex(admin::ReindexArgs),
    /// List, retry or discard jobs that kept failing
    Jobs(admin::JobsArgs),
    /// Print the API's OpenAPI document
    Openapi,
}

fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Serve(args) => serve::run(*args)?,
        Command::Token(args) => tokens::run(&args)?,
        Command::Import(args) => return nearby_transfer::import(args),
        Command::Export(args) => nearby_transfer::export(args)?,
        Command::Backup(args) => backup::run(&args)?,
        Command::Restore(args) => nearby_transfer::restore(args)?,
        Command::Reindex(args) => admin::reindex(&args)?,
        Command::Jobs(args) => admin::jobs(&args)?,
        Command::Openapi => print!("{}", nearby::openapi::document()?),
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    run(Command::parse()).unwrap_or_else(|error| {
        eprintln!("nearby: {error:#}");
        ExitCode::FAILURE
    })
}
