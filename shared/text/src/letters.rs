//! Single letters that name a model, a size or a kind: iPhone X, size M, витамин С.
//!
//! Some letters are also words (a, I, в, с) or the sign for times, so what stands around a letter decides.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::fold::{self, MOST_LETTERS, is_hyphen, is_space};
use crate::language::LANGUAGES;
use crate::scripts::{self, is_cyrillic};
use crate::stop_words::is_stop_word;
use crate::tokens::{Kind, Token};
use crate::units;

/// Starts the term of a letter that is a name.
const LETTER_PREFIX: &str = "^";
/// How far back the number of 24 in. W x 30 may stand.
const WORDS_OF_A_DIMENSION: usize = 3;

static BEFORE_LETTER: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| LANGUAGES.iter().flat_map(|it| it.notation.before_letter.split_whitespace()).collect());

pub(crate) fn is_single_letter(word: &str) -> bool {
    let mut letters = word.chars();
    letters.next().is_some_and(|first| first.is_ascii_alphabetic() || is_cyrillic(first)) && letters.next().is_none()
}

pub(crate) fn is_letter_term(term: &str) -> bool {
    term.strip_prefix(LETTER_PREFIX).is_some_and(|letter| letter.starts_with(char::is_alphabetic))
}

/// The term of a folded letter. A Cyrillic letter has that of the Latin one that it looks or else sounds like.
pub(crate) fn letter_term(letter: &str) -> String {
    let latin = scripts::as_latin_lookalikes(letter).or_else(|| scripts::transliterations(letter).into_iter().next());
    [LETTER_PREFIX, latin.as_deref().unwrap_or(letter)].concat()
}

/// The token's term as a letter, if it is a letter that names something in this text.
pub(crate) fn term_in(text: &str, token: &Token) -> Option<String> {
    match token.kind {
        Kind::Letters if is_single_letter(&token.word) => {
            let is_name = !(token.is_stop_word() || token.word == "х") || Surroundings::of(text, token).is_name();
            is_name.then(|| letter_term(&token.word))
        }
        // The L of Jeans 32 L may be a size, but that of 2 l is not.
        Kind::Unit if is_single_letter(token.spelling()) => {
            text[token.span.clone()].starts_with(char::is_uppercase).then(|| letter_term(token.spelling()))
        }
        _ => None,
    }
}

/// A letter that is also a word, with the text on either side.
struct Surroundings<'t> {
    letter: &'t str,
    is_capital: bool,
    before: &'t str,
    after: &'t str,
}

impl<'t> Surroundings<'t> {
    fn of(text: &'t str, token: &'t Token) -> Self {
        Self {
            letter: &token.word,
            is_capital: text[token.span.clone()].starts_with(char::is_uppercase),
            before: &text[..token.span.start],
            after: &text[token.span.end..],
        }
    }

    fn is_name(&self) -> bool {
        if matches!(self.letter, "x" | "х") {
            return !self.is_times();
        }
        if self.before.ends_with(char::is_numeric) || self.after.starts_with(char::is_numeric) {
            return true;
        }
        // USB-A and A-Klasse, but not rent-a-car.
        let ends_compound = self.before.strip_suffix(is_hyphen).is_some_and(|it| it.ends_with(char::is_alphanumeric));
        let starts_compound =
            self.after.strip_prefix(is_hyphen).is_some_and(|it| it.starts_with(char::is_alphanumeric));
        if ends_compound || starts_compound {
            return ends_compound != starts_compound;
        }
        let lead = self.before.trim_end_matches(|c| is_space(c) || c == ':');
        let previous = last_word(lead);
        let next = self.after.trim_start_matches(is_space);
        if BEFORE_LETTER.contains(previous.as_str()) || starts_with_class(next) {
            return true;
        }
        // An article or a preposition needs a word after it.
        let ends_phrase = next.chars().next().is_none_or(|sign| ",.;:!?)/|\r\n".contains(sign))
            || next.strip_prefix(['-', '–', '—']).is_some_and(|rest| rest.starts_with(is_space));
        let is_pronoun = self.letter == "i";
        // Among words that start with a capital, a capital says nothing: Rent A Van.
        let stands_out = self.is_capital
            && if is_pronoun { next.starts_with(char::is_numeric) } else { !next.starts_with(char::is_uppercase) };
        match (ends_phrase, stands_out) {
            (true, _) => !is_stop_word(&previous) || (self.is_capital && !is_pronoun),
            (false, true) => !previous.is_empty() && !is_stop_word(&previous),
            (false, false) => false,
        }
    }

    /// 2 x chair, chairs x 4 and 24 wide x 30 high, but not iphone x 64gb.
    fn is_times(&self) -> bool {
        let next = self.after.trim_start_matches(is_space);
        let digits = next.bytes().take_while(u8::is_ascii_digit).count();
        let follows_number = self.before.trim_end_matches(is_space).ends_with(char::is_numeric);
        if digits == 0 {
            return follows_number && !self.is_capital && next.starts_with(char::is_alphabetic);
        }
        let near = &self.before[self.before.floor_char_boundary(self.before.len().saturating_sub(MOST_LETTERS))..];
        let previous = last_word(near.trim_end_matches(|c| is_space(c) || c == '.'));
        if units::unit(&previous).is_some() {
            return true;
        }
        let mut earlier = near.rsplit(is_space).filter(|word| !word.is_empty()).take(WORDS_OF_A_DIMENSION);
        let is_count = digits == 1 && self.after.starts_with(is_space) && units::unit_after(next, 1, false).is_none();
        let is_in_doubt = !self.is_capital && !BEFORE_LETTER.contains(previous.as_str());
        is_in_doubt && (is_count || earlier.any(|word| word.starts_with(char::is_numeric)))
    }
}

/// The folded word with which the text ends. It is empty after punctuation.
fn last_word(text: &str) -> String {
    let letters = text.chars().rev().take(MOST_LETTERS).take_while(|letter| letter.is_alphanumeric());
    let spelling = fold::spelling(&text[text.len() - letters.map(char::len_utf8).sum::<usize>()..]);
    fold::without_accents(&spelling).unwrap_or(spelling)
}

fn starts_with_class(text: &str) -> bool {
    LANGUAGES.iter().flat_map(|language| language.notation.after_letter).any(|word| {
        let typed = text.chars().map(fold::plain_lower_case).take_while(|letter| letter.is_alphabetic());
        typed.eq(word.chars())
    })
}
