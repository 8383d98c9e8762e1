//! Whole imports of small model-written files.

mod columns;
mod feeds;
mod formats;
mod meaning;
mod sending;
mod shops;
mod towns;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use serde_json::Value;
use tempfile::TempDir;

use super::{ImportArgs, run};

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    args: ImportArgs,
}

struct Outcome {
    printed: String,
    rejected: u64,
    rejects: String,
}

impl Outcome {
    fn listings(&self) -> Vec<Value> {
        self.printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn column(&self, field: &str) -> Value {
        self.listings().iter().map(|listing| listing[field].clone()).collect()
    }
}

fn import(content: impl AsRef<[u8]>, flags: &[&str]) -> Result<Outcome> {
    let folder = TempDir::new()?;
    let [file, rejects]: [PathBuf; 2] = ["input", "rejects"].map(|name| folder.path().join(name));
    std::fs::write(&file, content)?;
    let paths = ["import", file.to_str().unwrap(), "--rejects", rejects.to_str().unwrap()];
    let mut printed = Vec::new();
    let rejected = run(&Command::try_parse_from([&paths, flags].concat())?.args, &mut printed)?;
    let rejects = std::fs::read_to_string(rejects).unwrap_or_default();
    Ok(Outcome { printed: String::from_utf8(printed)?, rejected, rejects })
}

fn dry_run(content: impl AsRef<[u8]>, flags: &[&str]) -> Outcome {
    import(content, &[flags, &["--dry-run"]].concat()).unwrap()
}

fn refusal(content: impl AsRef<[u8]>, flags: &[&str]) -> String {
    format!("{:#}", import(content, &[flags, &["--dry-run"]].concat()).err().expect("a refusal"))
}
