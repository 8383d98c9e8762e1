//! Reads `thesaurus/*.txt`, whose format `thesaurus/README.md` gives, and writes its tables.

use std::collections::{BTreeSet, HashMap};
use std::error::Error;
use std::fs;
use std::path::Path;

use crate::keys::{KEY_RULES, KeyRules, SHORTEST_NEED_WORD};
use crate::words::{folded, spellings};

const FOLDER: &str = "thesaurus";

struct Concept {
    id: String,
    broader: Option<String>,
    wordings: Vec<Wording>,
}

/// A concept's line for one language.
struct Wording {
    rules: &'static KeyRules,
    names: Vec<String>,
    needs: Vec<String>,
}

fn phrases(list: &str) -> Vec<String> {
    list.split(',').map(str::trim).filter(|phrase| !phrase.is_empty()).map(str::to_owned).collect()
}

fn read_line(line: &str, concepts: &mut Vec<Concept>) -> Result<(), &'static str> {
    if let Some((id, broader)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        if concepts.iter().any(|concept| concept.id == id) {
            return Err("this id is taken");
        }
        let broader = Some(broader.trim().to_owned()).filter(|broader| !broader.is_empty());
        concepts.push(Concept { id: id.to_owned(), broader, wordings: Vec::new() });
        return Ok(());
    }
    let (code, lists) = line.split_once(':').ok_or("a line is `[id] broader-id` or `language: names | needs`")?;
    let rules = KEY_RULES.iter().find(|rules| rules.code == code).ok_or("src/meaning/keys.rs has no such language")?;
    let (names, needs) = lists.split_once('|').unwrap_or((lists, ""));
    let concept = concepts.last_mut().ok_or("a concept starts with `[id]`")?;
    concept.wordings.push(Wording { rules, names: phrases(names), needs: phrases(needs) });
    Ok(())
}

fn read_concepts() -> Result<Vec<Concept>, Box<dyn Error>> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let paths = fs::read_dir(FOLDER)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<BTreeSet<_>>>()?;
    let mut concepts = Vec::new();
    for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "txt")) {
        for (number, line) in (1..).zip(fs::read_to_string(path)?.lines().map(str::trim)) {
            if !line.is_empty() && !line.starts_with('#') {
                read_line(line, &mut concepts).map_err(|fault| format!("{}:{number}: {fault}", path.display()))?;
            }
        }
    }
    Ok(concepts)
}

/// Each concept's id, and the position of its broader concept.
fn concepts_source(concepts: &[Concept]) -> Result<String, String> {
    let positions: HashMap<&str, usize> = concepts.iter().map(|concept| concept.id.as_str()).zip(0..).collect();
    let mut rows = Vec::new();
    for Concept { id, broader, .. } in concepts {
        let position = |broader: &str| positions.get(broader).ok_or(format!("[{id}] names the unknown `{broader}`"));
        rows.push(format!("({id:?}, {:?})", broader.as_deref().map(position).transpose()?));
    }
    Ok(format!("&[{}]", rows.join(",\n")))
}

fn row(key: u64, concept: u16, detail: [u8; 2]) -> Vec<u8> {
    [&key.to_be_bytes()[..], &concept.to_be_bytes(), &detail].concat()
}

fn name_row(rules: &KeyRules, concept: u16, name: &str) -> Vec<u8> {
    let spellings = spellings(name);
    let words = Vec::from_iter(spellings.iter().map(|spelling| folded(spelling)));
    let key = rules.name_key(&Vec::from_iter(words.iter().map(String::as_str)));
    row(key, concept, rules.spelling_key(&Vec::from_iter(spellings.iter().map(String::as_str))).to_be_bytes())
}

fn need_keys(rules: &KeyRules, phrase: &str) -> BTreeSet<u64> {
    let words = spellings(phrase).into_iter().filter(|word| word.chars().count() >= SHORTEST_NEED_WORD);
    words.map(|word| rules.need_key(&folded(&word))).collect()
}

pub fn write_tables(out: &Path) -> Result<(), Box<dyn Error>> {
    let concepts = read_concepts()?;
    let mut name_rows = BTreeSet::new();
    let mut need_rows = BTreeSet::new();
    for (position, concept) in concepts.iter().enumerate() {
        let position = u16::try_from(position)?;
        for Wording { rules, names, needs } in &concept.wordings {
            for name in names {
                name_rows.insert(name_row(rules, position, name));
                need_rows.extend(need_keys(rules, name).into_iter().map(|key| row(key, position, [0, 0])));
            }
            for (number, need) in (1..=u8::MAX).zip(needs) {
                let keys = need_keys(rules, need);
                let detail = [number, u8::try_from(keys.len())?];
                need_rows.extend(keys.into_iter().map(|key| row(key, position, detail)));
            }
        }
    }
    fs::write(out.join("concepts.rs"), concepts_source(&concepts)?)?;
    fs::write(out.join("names.bin"), Vec::from_iter(name_rows.into_iter().flatten()))?;
    fs::write(out.join("needs.bin"), Vec::from_iter(need_rows.into_iter().flatten()))?;
    Ok(())
}
