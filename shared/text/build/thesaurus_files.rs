//! Reads the thesaurus's files, whose format `thesaurus/README.md` gives.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::path::Path;

use crate::keys::{KEY_RULES, KeyRules};

const FOLDER: &str = "thesaurus";

#[derive(Default)]
pub struct Concept {
    pub id: String,
    pub broader: Option<String>,
    pub similar: Vec<String>,
    pub is_service: bool,
    pub wordings: Vec<Wording>,
}

/// A concept's line for one language.
pub struct Wording {
    pub rules: &'static KeyRules,
    pub names: Vec<String>,
    pub needs: Vec<String>,
}

fn phrases(list: &str) -> Vec<String> {
    list.split(',').map(str::trim).filter(|phrase| !phrase.is_empty()).map(str::to_owned).collect()
}

fn read_line(line: &str, is_service: bool, concepts: &mut Vec<Concept>) -> Result<(), &'static str> {
    if let Some((id, broader)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        if concepts.iter().any(|concept| concept.id == id) {
            return Err("this id is taken");
        }
        let broader = Some(broader.trim().to_owned()).filter(|broader| !broader.is_empty());
        concepts.push(Concept { id: id.to_owned(), broader, is_service, ..Concept::default() });
        return Ok(());
    }
    let (code, lists) = line.split_once(':').ok_or("a line is `[id] broader-id` or `language: names | needs`")?;
    let concept = concepts.last_mut().ok_or("a concept starts with `[id]`")?;
    if code == "like" {
        concept.similar = phrases(lists);
        return Ok(());
    }
    let rules = KEY_RULES.iter().find(|rules| rules.code == code).ok_or("src/meaning/keys.rs has no such language")?;
    let (names, needs) = lists.split_once('|').unwrap_or((lists, ""));
    concept.wordings.push(Wording { rules, names: phrases(names), needs: phrases(needs) });
    Ok(())
}

pub fn read_concepts() -> Result<Vec<Concept>, Box<dyn Error>> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let mut concepts = Vec::new();
    for (folder, is_service) in [("goods", false), ("services", true)] {
        let entries = fs::read_dir(Path::new(FOLDER).join(folder))?;
        let paths = entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<BTreeSet<_>>>()?;
        for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "txt")) {
            for (number, line) in (1..).zip(fs::read_to_string(path)?.lines().map(str::trim)) {
                if !line.is_empty() && !line.starts_with('#') {
                    let read = read_line(line, is_service, &mut concepts);
                    read.map_err(|fault| format!("{}:{number}: {fault}", path.display()))?;
                }
            }
        }
    }
    Ok(concepts)
}
