//! Writes the thesaurus's tables.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::error::Error;
use std::fs;
use std::path::Path;

use crate::keys::{FIRST_NAME_PHRASE, KEY_RULES, KeyRules, SHORTEST_NEED_WORD};
use crate::thesaurus_files::{Concept, Wording};
use crate::words::{folded, spellings};

/// The search keeps a bit for each.
const MOST_WORDS_IN_A_PHRASE: usize = 8;

fn concepts_source(concepts: &[Concept]) -> Result<String, String> {
    let positions: HashMap<&str, usize> = concepts.iter().map(|concept| concept.id.as_str()).zip(0..).collect();
    let with_narrower: HashSet<&String> = concepts.iter().flat_map(|concept| &concept.broader).collect();
    let mut rows = Vec::new();
    for Concept { id, broader, similar, is_service, .. } in concepts {
        let position = |other: &String| positions.get(&**other).ok_or(format!("[{id}] names the unknown `{other}`"));
        let broader = broader.as_ref().map(position).transpose()?;
        let similar = similar.iter().map(position).collect::<Result<Vec<_>, _>>()?;
        let has_narrower = with_narrower.contains(id);
        rows.push(format!(
            "ConceptRow {{ id: {id:?}, broader: {broader:?}, similar: &{similar:?}, has_narrower: {has_narrower}, \
             is_service: {is_service} }}"
        ));
    }
    Ok(format!("&[{}]", rows.join(",\n")))
}

fn row(key: u64, concept: u16, detail: [u8; 2]) -> Vec<u8> {
    [&key.to_be_bytes()[..], &concept.to_be_bytes(), &detail].concat()
}

fn name_key(rules: &KeyRules, words: &[String]) -> u64 {
    rules.name_key(&Vec::from_iter(words.iter().map(String::as_str)))
}

pub fn folded_words(phrase: &str) -> Vec<String> {
    spellings(phrase).iter().map(|spelling| folded(spelling)).collect()
}

fn name_row(rules: &KeyRules, concept: u16, name: &str) -> Vec<u8> {
    let spelling = rules.spelling_key(&Vec::from_iter(spellings(name).iter().map(String::as_str)));
    row(name_key(rules, &folded_words(name)), concept, spelling.to_be_bytes())
}

/// Makes the rows for the words of needs and names.
struct NeedRows<'c> {
    /// The ids of the concepts that have each name, by its key.
    named: HashMap<u64, Vec<&'c str>>,
    grammar_words: HashSet<&'static str>,
    rows: BTreeSet<Vec<u8>>,
}

impl NeedRows<'_> {
    fn add(&mut self, rules: &KeyRules, concept: u16, number: u8, phrase: &str) {
        let mut words = folded_words(phrase);
        words.retain(|word| word.chars().count() >= SHORTEST_NEED_WORD && !self.grammar_words.contains(word.as_str()));
        words.truncate(MOST_WORDS_IN_A_PHRASE);
        for (position, word) in (0..).zip(&words) {
            let detail = [number, position << 4 | words.len() as u8];
            self.rows.insert(row(rules.need_key(word), concept, detail));
            // The one word of a name would make every narrower thing a reason to want the broader.
            if number < FIRST_NAME_PHRASE || words.len() > 1 {
                let senses = self.named.get(&rules.name_key(&[word])).into_iter().flatten();
                self.rows.extend(senses.map(|id| row(rules.concept_key(id), concept, detail)));
            }
        }
    }
}

pub fn write_tables(concepts: &[Concept], out: &Path) -> Result<(), Box<dyn Error>> {
    let grammar_words = KEY_RULES.iter().flat_map(|rules| rules.grammar.words()).collect();
    let mut needs = NeedRows { named: HashMap::new(), grammar_words, rows: BTreeSet::new() };
    for concept in concepts {
        for Wording { rules, names, .. } in &concept.wordings {
            for name in names {
                needs.named.entry(name_key(rules, &folded_words(name))).or_default().push(&concept.id);
            }
        }
    }
    let mut name_rows = BTreeSet::new();
    for (position, concept) in concepts.iter().enumerate() {
        let position = u16::try_from(position)?;
        for wording in &concept.wordings {
            name_rows.extend(wording.names.iter().map(|name| name_row(wording.rules, position, name)));
            let numbered_names = (FIRST_NAME_PHRASE..=u8::MAX).zip(&wording.names);
            for (number, phrase) in (0..FIRST_NAME_PHRASE).zip(&wording.needs).chain(numbered_names) {
                needs.add(wording.rules, position, number, phrase);
            }
        }
    }
    fs::write(out.join("concepts.rs"), concepts_source(concepts)?)?;
    fs::write(out.join("names.bin"), Vec::from_iter(name_rows.into_iter().flatten()))?;
    fs::write(out.join("needs.bin"), Vec::from_iter(needs.rows.into_iter().flatten()))?;
    Ok(())
}
