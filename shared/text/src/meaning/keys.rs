//! The hashes under which the thesaurus and the word lists are looked up. The build script makes the tables with
//! this same file. Every word here is folded: in lower case and without accents.

use frostem::{Algorithm, Stemmer};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::grammar::{self, Grammar};

/// How the words of one of the thesaurus's languages are compared.
pub struct KeyRules {
    pub code: &'static str,
    pub grammar: Grammar,
    algorithm: Algorithm,
    /// A noun's endings, each with what replaces it. The first that fits is taken. A stemmer would not do for
    /// names: it makes ironing an iron.
    noun_endings: &'static [(&'static str, &'static str)],
    /// Letters that are written in two ways.
    respellings: &'static [(&'static str, &'static str)],
    /// Whether each word of a name is inflected and may stand anywhere. If not, a name is the same as one word or two.
    has_free_word_order: bool,
    /// The stems of a need are cut to this, so that a verb meets its noun.
    need_stem_letters: usize,
    /// Whether its word list also has the names of towns and people.
    pub lists_names: bool,
    /// The letters of its folded words.
    pub alphabet: &'static str,
}

const LATIN: &str = "abcdefghijklmnopqrstuvwxyz";

#[rustfmt::skip]
pub static KEY_RULES: [KeyRules; 3] = [
    KeyRules {
        code: "en",
        grammar: grammar::ENGLISH,
        algorithm: Algorithm::English,
        noun_endings: &[
            ("ies", "y"), ("ie", "y"), ("sses", "ss"), ("ches", "ch"), ("shes", "sh"), ("xes", "x"), ("lves", "lf"),
            ("nives", "nife"), ("oes", "o"), ("oe", "o"), ("ss", "ss"), ("s", ""), ("men", "man"),
        ],
        respellings: &[],
        has_free_word_order: false,
        need_stem_letters: usize::MAX,
        lists_names: false,
        alphabet: LATIN,
    },
    KeyRules {
        code: "de",
        grammar: grammar::GERMAN,
        algorithm: Algorithm::German,
        noun_endings: &[
            ("rader", "rad"), ("bucher", "buch"), ("kleider", "kleid"), ("bilder", "bild"), ("hauser", "haus"),
            ("tucher", "tuch"), ("bander", "band"), ("ern", "er"), ("eln", "el"), ("en", ""), ("e", ""), ("ss", "ss"),
            ("s", ""),
        ],
        respellings: &[("ae", "a"), ("oe", "o"), ("ue", "u")],
        has_free_word_order: false,
        need_stem_letters: usize::MAX,
        lists_names: true,
        alphabet: LATIN,
    },
    KeyRules {
        code: "ru",
        grammar: grammar::RUSSIAN,
        algorithm: Algorithm::Russian,
        noun_endings: &[
            ("иями", ""), ("ями", ""), ("ами", ""), ("ого", ""), ("его", ""), ("ому", ""), ("ему", ""), ("ыми", ""),
            ("ими", ""), ("ая", ""), ("яя", ""), ("ое", ""), ("ее", ""), ("ые", ""), ("ие", ""), ("ый", ""), ("ий", ""),
            ("ой", ""), ("ую", ""), ("юю", ""), ("ом", ""), ("ем", ""), ("ым", ""), ("ах", ""), ("ях", ""), ("ам", ""),
            ("ям", ""), ("ов", ""), ("ев", ""), ("ей", ""), ("ых", ""), ("их", ""), ("ию", ""), ("ия", ""), ("ии", ""),
            ("ью", ""), ("ья", ""), ("ье", ""), ("ок", "к"), ("ек", "к"), ("а", ""), ("я", ""), ("о", ""), ("е", ""),
            ("ы", ""), ("и", ""), ("у", ""), ("ю", ""), ("ь", ""), ("й", ""),
        ],
        respellings: &[],
        has_free_word_order: true,
        need_stem_letters: 6,
        lists_names: false,
        alphabet: "абвгдежзийклмнопрстуфхцчшщъыьэюя",
    },
];

const SHORTEST_NOUN_STEM: usize = 3;
/// Shorter words of a need are mostly prepositions.
pub const SHORTEST_NEED_WORD: usize = 3;
/// A concept's needs are numbered from 0, and its names from this.
pub const FIRST_NAME_PHRASE: u8 = 128;

impl KeyRules {
    fn hash(&self, text: &str) -> u64 {
        xxh3_64_with_seed(text.as_bytes(), self.code.bytes().fold(0, |seed, byte| seed << 8 | u64::from(byte)))
    }

    fn respelt(&self, mut text: String) -> String {
        for (written, plain) in self.respellings {
            if text.contains(written) {
                text = text.replace(written, plain);
            }
        }
        text
    }

    fn noun_hash(&self, noun: String) -> u64 {
        let mut noun = self.respelt(noun);
        let fits = |(ending, replacement): &&(&str, &str)| {
            noun.strip_suffix(ending)
                .is_some_and(|stem| stem.chars().count() + replacement.chars().count() >= SHORTEST_NOUN_STEM)
        };
        if let Some((ending, replacement)) = self.noun_endings.iter().find(fits) {
            noun.truncate(noun.len() - ending.len());
            noun.push_str(replacement);
        }
        self.hash(&noun)
    }

    /// Equal for all forms of a name.
    pub fn name_key(&self, words: &[&str]) -> u64 {
        match self.has_free_word_order {
            true => words.iter().map(|word| self.noun_hash((*word).to_owned())).fold(0, u64::wrapping_add),
            false => self.noun_hash(words.concat()),
        }
    }

    /// Of a name as it is spelt, accents included. It tells Kuchen from Küche, which share a `name_key`.
    pub fn spelling_key(&self, spellings: &[&str]) -> u16 {
        self.hash(&spellings.concat()) as u16
    }

    fn stem(&self, word: &str) -> String {
        Stemmer::new(self.algorithm).stem(&self.respelt(word.to_owned())).into_owned()
    }

    /// Equal for all forms of a word in a need.
    pub fn need_key(&self, word: &str) -> u64 {
        self.hash(&String::from_iter(self.stem(word).chars().take(self.need_stem_letters)))
    }

    /// Stands for any word in a need that is a name of this concept.
    pub fn concept_key(&self, id: &str) -> u64 {
        !self.hash(id)
    }

    /// Equal for all forms of a word in a word list.
    pub fn word_key(&self, word: &str) -> u32 {
        self.hash(&self.stem(word)) as u32
    }
}
