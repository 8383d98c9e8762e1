//! Synonyms, applied to queries alone, so that a change needs no reindex.

use std::ops::Range;

use nearby_domain::synonyms::Synonyms;
use rustc_hash::FxHashMap;

use crate::language::words_of_all;
use crate::query::Query;
use crate::stems::{self, main_stem};
use crate::tokens::tokenize;
use crate::word::Shape;

const MOST_SYNONYMS_OF_A_WORD: usize = 10;

#[derive(Debug)]
struct Rule {
    /// For each word that the query must have in a row, its stems.
    words: Vec<Vec<String>>,
    synonyms: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Thesaurus {
    rules: Vec<Rule>,
    by_first_stem: FxHashMap<String, Vec<usize>>,
    ignores_concepts: bool,
}

fn stems_of(word: &str) -> Vec<String> {
    let main = main_stem(word);
    let mut all = stems::extra_stems(word, &main);
    // Other languages only lose their plural endings: the German stemmer would make `heater` a form of `heat`.
    all.extend(
        words_of_all(|language| language.stemming.plural_endings)
            .filter_map(|ending| word.strip_suffix(ending))
            .filter(|bare| bare.len() > 3)
            .map(main_stem),
    );
    all.push(main);
    all
}

impl Thesaurus {
    pub fn new(synonyms: &Synonyms) -> Self {
        let mut thesaurus = Self { ignores_concepts: synonyms.thesaurus == Some(false), ..Self::default() };
        for rule in &synonyms.synonyms {
            for source in rule.from.as_ref().map_or(&rule.words[..], std::slice::from_ref) {
                let words: Vec<Vec<String>> = tokenize(source).map(|token| stems_of(&token.word)).collect();
                for stem in words.first().into_iter().flatten() {
                    thesaurus.by_first_stem.entry(stem.clone()).or_default().push(thesaurus.rules.len());
                }
                let synonyms = rule.words.iter().filter(|word| *word != source).cloned().collect();
                thesaurus.rules.push(Rule { words, synonyms });
            }
        }
        thesaurus
    }

    /// False if an admin has turned the built-in concepts off.
    pub fn uses_concepts(&self) -> bool {
        !self.ignores_concepts
    }

    /// The stems by which a query's words are matched with a rule's.
    pub fn keys(text: &str) -> Vec<String> {
        tokenize(text).flat_map(|token| stems_of(&token.word)).collect()
    }

    /// Each run of the query's words that has a synonym, with that synonym.
    pub fn synonyms_in(&self, query: &Query) -> Vec<(Range<usize>, &str)> {
        let mut found = Vec::new();
        if self.rules.is_empty() {
            return found;
        }
        // A code such as `t-34` is one word of several tokens; phrases and prefixes take no synonyms.
        let open = query.words.iter().enumerate().flat_map(|(at, word)| {
            let is_open = matches!(word.shape, Shape::Plain | Shape::Code);
            word.tokens.iter().map(move |token| (at, if is_open { stems_of(&token.word) } else { Vec::new() }))
        });
        let tokens: Vec<(usize, Vec<String>)> = open.collect();
        for (start, (first_word, stems)) in tokens.iter().enumerate() {
            let before = found.len();
            for rule in
                stems.iter().filter_map(|stem| self.by_first_stem.get(stem)).flatten().map(|at| &self.rules[*at])
            {
                let Some(run) = tokens.get(start..start + rule.words.len()) else { continue };
                if !run.iter().zip(&rule.words).all(|(token, wanted)| token.1.iter().any(|stem| wanted.contains(stem)))
                {
                    continue;
                }
                for synonym in &rule.synonyms {
                    let synonym = (*first_word..run[run.len() - 1].0 + 1, synonym.as_str());
                    if found.len() - before < MOST_SYNONYMS_OF_A_WORD && !found.contains(&synonym) {
                        found.push(synonym);
                    }
                }
            }
        }
        found
    }
}
