//! Folding: normalises letter case, Unicode forms and accents, so that all spellings of a word are equal.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use crate::scripts::{self, is_cyrillic};

/// Longer words are cut, in listings and queries alike.
pub(crate) const MOST_LETTERS: usize = 48;

/// The word in lower case and one Unicode form, in one script, with its accents.
pub(crate) fn spelling(text: &str) -> String {
    if text.is_ascii() {
        let mut word = text[..text.len().min(MOST_LETTERS)].to_ascii_lowercase();
        word.retain(|letter| letter != '\'');
        return word;
    }
    if text.chars().all(is_plain_russian) {
        let mut word = String::with_capacity(text.len());
        word.extend(text.chars().take(MOST_LETTERS).map(plain_lower_case));
        return word;
    }
    let letters = text.chars().filter(|letter| !is_apostrophe(*letter)).take(4 * MOST_LETTERS).nfkc();
    let letters = letters.flat_map(char::to_lowercase).filter(|c| c.is_alphanumeric() || is_combining_mark(*c));
    scripts::in_one_script(letters.take(MOST_LETTERS).collect())
}

/// Any Russian letter but ё: those that folding only brings to lower case.
pub(crate) fn is_plain_russian(letter: char) -> bool {
    ('А'..='я').contains(&letter)
}

/// The length of the ASCII letters, or else the plain Russian ones, with which the text starts.
pub(crate) fn plain_letters(utf8: &[u8]) -> usize {
    let is_russian = |letter: &&[u8; 2]| matches!(letter, [0xd0, 0x90..=0xbf] | [0xd1, 0x80..=0x8f]);
    match utf8.iter().take_while(|byte| byte.is_ascii_alphabetic()).count() {
        0 => 2 * utf8.as_chunks().0.iter().take_while(is_russian).count(),
        ascii => ascii,
    }
}

/// For ASCII and plain Russian, without a search of Unicode's tables.
pub(crate) fn plain_lower_case(letter: char) -> char {
    match letter {
        'А'..='Я' => char::from_u32(letter as u32 + ('а' as u32 - 'А' as u32)).unwrap_or(letter),
        _ => letter.to_ascii_lowercase(),
    }
}

pub(crate) fn is_letter(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphabetic();
    }
    let invisible = matches!(c, '\u{ad}' | '\u{200c}' | '\u{200d}' | '\u{2060}');
    is_plain_russian(c) || invisible || (c.is_alphabetic() && !is_ideograph(c)) || is_combining_mark(c)
}

/// Ideographs are written without spaces, so each counts as a word.
pub(crate) fn is_ideograph(c: char) -> bool {
    matches!(c, '\u{3400}'..='\u{9fff}')
}

/// Any space within a line, those without width included.
pub(crate) fn is_space(c: char) -> bool {
    (c.is_whitespace() && !matches!(c, '\n' | '\r')) || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

pub(crate) fn is_hyphen(c: char) -> bool {
    matches!(c, '-' | '‐' | '‑')
}

pub(crate) fn is_apostrophe(letter: char) -> bool {
    matches!(letter, '\'' | '’' | 'ʼ' | '´' | '‘')
}

/// A spelling without accents, or `None` if it has none. Cyrillic letters other than ё are letters in
/// their own right, as are the marks of scripts that write vowels with them.
pub(crate) fn without_accents(spelling: &str) -> Option<String> {
    if spelling.chars().all(|letter| letter.is_ascii() || ('а'..='я').contains(&letter)) {
        return None;
    }
    let mut plain = String::with_capacity(spelling.len());
    for letter in spelling.chars() {
        match letter {
            'ё' | 'ѐ' => plain.push('е'),
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            _ if is_cyrillic(letter) || letter >= '\u{2000}' => plain.push(letter),
            _ => decompose_canonical(letter, |part| plain.extend(Some(part).filter(|part| !is_accent(*part)))),
        }
    }
    (plain != spelling).then_some(plain)
}

fn is_accent(mark: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&mark)
}

/// `kühl` as `kuehl`, if it has an umlaut.
pub(crate) fn umlauts_spelt_out(spelling: &str) -> Option<String> {
    spelling.contains(['ä', 'ö', 'ü']).then(|| {
        let spelt = spelling.replace('ä', "ae").replace('ö', "oe").replace('ü', "ue");
        without_accents(&spelt).unwrap_or(spelt)
    })
}

/// `kuehl` as `kühl`, if it may be an umlaut spelt out.
pub(crate) fn umlauts_restored(word: &str) -> Option<String> {
    let mut restored = String::with_capacity(word.len());
    for letter in word.chars() {
        let mut before = restored.chars().rev();
        let umlaut = match (letter, before.next(), before.next()) {
            ('e', Some('a'), _) => 'ä',
            ('e', Some('o'), _) => 'ö',
            ('e', Some('u'), earlier) if !matches!(earlier, Some('q' | 'a' | 'e')) => 'ü',
            _ => {
                restored.push(letter);
                continue;
            }
        };
        restored.pop();
        restored.push(umlaut);
    }
    (restored != word).then_some(restored)
}
