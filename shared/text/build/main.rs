//! Turns the thesaurus and the word lists into sorted tables, so that a process has nothing to load when it starts.
//! `src/meaning/tables.rs` describes their rows.

#[path = "../src/meaning/grammar.rs"]
mod grammar;
#[expect(dead_code, reason = "some rules are only for looking words up")]
#[path = "../src/meaning/keys.rs"]
mod keys;
mod thesaurus;
mod thesaurus_files;
mod word_lists;
mod words;

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let concepts = thesaurus_files::read_concepts()?;
    thesaurus::write_tables(&concepts, &out)?;
    word_lists::write_table(&out)?;
    Ok(())
}
