//! Turns the thesaurus and the word lists into sorted tables, so that a process has nothing to load when it starts.
//! `src/meaning/tables.rs` describes their rows.

#[expect(dead_code, reason = "some rules are only for looking words up")]
#[path = "../src/meaning/keys.rs"]
mod keys;
mod thesaurus;
mod word_lists;
mod words;

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    thesaurus::write_tables(&out)?;
    word_lists::write_table(&out)?;
    Ok(())
}
