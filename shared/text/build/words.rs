//! Cuts the data files' text into words, as the tokenizer does with plain text.

use unicode_normalization::UnicodeNormalization;

/// In lower case, with accents.
pub fn spellings(text: &str) -> Vec<String> {
    let text = text.to_lowercase().replace(['\'', '’'], "");
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

pub fn folded(spelling: &str) -> String {
    if spelling.is_ascii() {
        return spelling.to_owned();
    }
    if spelling.contains(|letter| ('а'..='ё').contains(&letter)) {
        return spelling.replace('ё', "е");
    }
    spelling.replace('ß', "ss").nfd().filter(char::is_ascii).collect()
}
