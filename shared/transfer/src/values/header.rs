//! The words of a column's header, and what they mention.

use nearby_text::language::{ColumnWords, LANGUAGES};

use super::text::folded;

const SIGNS: &str = "€$£₽";

/// Picks one of a language's lists of patterns.
pub type Subject = fn(&ColumnWords) -> &'static str;

/// The words of a name. Numbers and currency signs are words of their own.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_digit = false;
    for letter in folded(name).chars() {
        if letter.is_ascii_digit() != after_digit || SIGNS.contains(letter) {
            spaced.push(' ');
        }
        after_digit = letter.is_ascii_digit();
        spaced.push(if letter.is_alphanumeric() || SIGNS.contains(letter) { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// Like [`words`], and `oldPrice` is two.
pub fn parts(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    words(&spaced)
}

/// A name without its letter case, spaces and punctuation.
pub fn key(name: &str) -> String {
    words(name).concat()
}

pub fn mentions(name: &str, subject: Subject) -> bool {
    parts(name).iter().any(|word| is_about(word, subject))
}

/// Whether a word in lower case fits one of the patterns, in any language.
pub fn is_about(word: &str, subject: Subject) -> bool {
    let mut patterns = LANGUAGES.iter().flat_map(|language| subject(&language.columns).split_whitespace());
    patterns.any(|pattern| {
        let stem = pattern.trim_matches('*');
        match (pattern.starts_with('*'), pattern.ends_with('*')) {
            (true, true) => word.contains(stem),
            (true, false) => word.ends_with(stem),
            (false, true) => word.starts_with(stem),
            (false, false) => word == stem,
        }
    })
}

/// A name without what it has in brackets, and the text of those notes.
pub fn split_notes(name: &str) -> (String, String) {
    let mut bare = String::new();
    let mut notes = String::new();
    let mut depth = 0_usize;
    for letter in name.chars() {
        match letter {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => {
                depth = depth.saturating_sub(1);
                bare.push(' ');
                notes.push(' ');
            }
            _ if depth > 0 => notes.push(letter),
            _ => bare.push(letter),
        }
    }
    (bare, notes)
}
