//! The form in which names are compared. The build script uses it too.

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// The name in lower case, without accents or apostrophes, and with one space for whatever else parts its words.
pub fn key_of(name: &str) -> String {
    let mut key = String::with_capacity(name.len());
    for letter in name.chars() {
        match letter.is_ascii() {
            true => push_plain(&mut key, letter.to_ascii_lowercase()),
            false => {
                decompose_compatible(letter, |part| part.to_lowercase().for_each(|part| push_plain(&mut key, part)))
            }
        }
    }
    key.truncate(key.trim_end().len());
    key
}

fn push_plain(key: &mut String, letter: char) {
    match letter {
        'a'..='z' | 'а'..='я' => key.push(letter),
        '\'' | '`' | '‘' | '’' | 'ʻ' | 'ʼ' | 'ʹ' => {}
        'ß' => key.push_str("ss"),
        'æ' => key.push_str("ae"),
        'œ' => key.push_str("oe"),
        'ø' => key.push('o'),
        'ł' => key.push('l'),
        'đ' => key.push('d'),
        'ı' => key.push('i'),
        'ς' => key.push('σ'),
        _ if is_combining_mark(letter) => {}
        _ if letter.is_alphanumeric() => key.push(letter),
        _ if key.is_empty() || key.ends_with(' ') => {}
        _ => key.push(' '),
    }
}
