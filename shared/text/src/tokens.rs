//! Cuts text into words, numbers and symbols.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;

use crate::fold::{self, MOST_LETTERS, is_apostrophe};
use crate::{scripts, stop_words, units};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Letters,
    Number,
    /// A unit of measure after a number.
    Unit,
    /// An emoji, or a name such as `!!!`. It has no place in a phrase.
    Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub span: Range<usize>,
    pub kind: Kind,
    pub word: String,
    /// The lower-case spelling, where folding changed it.
    spelling: Option<String>,
    /// Whether it touches the token before, directly or through a hyphen or the like.
    pub attached: bool,
}

impl Token {
    pub fn spelling(&self) -> &str {
        self.spelling.as_deref().unwrap_or(&self.word)
    }

    pub fn is_stop_word(&self) -> bool {
        self.kind == Kind::Letters && stop_words::is_stop_word(&self.word)
    }
}

pub(crate) fn tokenize(text: &str) -> Tokens<'_> {
    Tokens { text, at: 0, previous: None }
}

pub(crate) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    /// The kind of the last token, and where it ended.
    previous: Option<(Kind, usize)>,
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        loop {
            let start = self.at;
            let first = self.text[start..].chars().next()?;
            self.at += first.len_utf8();
            let token = match first {
                ' ' => None,
                _ if first.is_numeric() => Some(self.number(start, first)),
                _ if is_ideograph(first) => Some(self.token(start, Kind::Letters, first.to_string())),
                _ if first.is_alphabetic() => self.letters(start),
                _ => self.symbol(start, first),
            };
            if let Some(token) = token.filter(|token| !token.word.is_empty()) {
                self.previous = Some((token.kind, token.span.end));
                return Some(token);
            }
        }
    }
}

impl<'a> Tokens<'a> {
    pub fn into_vec(self) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(self.text.len() / 5 + 1);
        tokens.extend(self);
        tokens
    }

    /// A fast path that skips words without making tokens. It stops at the first word that starts after `end`, that
    /// `may_skip` refuses, or that is more than ASCII or plain Russian letters before a space or simple punctuation.
    pub fn skip_plain_words(&mut self, end: usize, may_skip: impl Fn(&str) -> bool) {
        // After a number a word may be a unit, whose token differs from its letters.
        if self.previous.is_some_and(|previous| previous.0 == Kind::Number) {
            return;
        }
        let bytes = self.text.as_bytes();
        let mut start = self.at;
        while start <= end {
            let stop = start + fold::plain_letters(&bytes[start..]);
            let gap = match bytes[stop..] {
                [] if stop > start => 0,
                [b' ' | b'\n', ..] => 1,
                [b',' | b'.' | b'!' | b'?' | b':' | b';' | b')', b' ' | b'\n', ..] if stop > start => 2,
                _ => return,
            };
            if stop > start {
                if !may_skip(&self.text[start..stop]) {
                    return;
                }
                self.at = stop;
                self.previous = Some((Kind::Letters, stop));
            }
            start = stop + gap;
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_while(&mut self, goes_on: impl Fn(char) -> bool) {
        self.at += self.rest().find(|c| !goes_on(c)).unwrap_or(self.rest().len());
    }

    /// Steps over one joining character, if what follows it carries the token on.
    fn skip_joint(&mut self, is_joint: impl Fn(char) -> bool, goes_on: impl Fn(char) -> bool) -> bool {
        let mut ahead = self.rest().chars();
        let joint = ahead.next().filter(|c| is_joint(*c) && ahead.next().is_some_and(&goes_on));
        self.at += joint.map_or(0, char::len_utf8);
        joint.is_some()
    }

    fn token(&self, start: usize, kind: Kind, word: String) -> Token {
        let gap =
            self.previous.filter(|previous| previous.0 != Kind::Symbol).map(|previous| &self.text[previous.1..start]);
        let attached = kind != Kind::Symbol && matches!(gap, Some("" | "-" | "‐" | "‑" | "." | "/" | "&" | "_"));
        Token { span: start..self.at, kind, word, spelling: None, attached }
    }

    fn number(&mut self, start: usize, first: char) -> Token {
        if !first.is_ascii_digit() && first.nfkc().any(|part| part == '⁄') {
            return self.token(start, Kind::Number, first.nfkc().map(|c| if c == '⁄' { '/' } else { c }).collect());
        }
        let is_digit = |c: char| c.is_ascii_digit() || (!first.is_ascii() && c.is_numeric());
        self.skip_while(is_digit);
        while self.skip_joint(|c| matches!(c, '.' | ',' | '/'), is_digit) {
            self.skip_while(is_digit);
        }
        self.token(start, Kind::Number, plain_number(&self.text[start..self.at]))
    }

    fn letters(&mut self, start: usize) -> Option<Token> {
        self.skip_while(is_letter);
        while self.skip_joint(is_apostrophe, is_letter) {
            self.skip_while(is_letter);
        }
        let mut spelling = fold::spelling(&self.text[start..self.at]);
        let number_end = self.previous.filter(|previous| previous.0 == Kind::Number).map(|previous| previous.1);
        let gap_to_number = number_end.map(|end| &self.text[end..start]).filter(|gap| matches!(*gap, "" | " " | "-"));
        let before_digit = self.rest().starts_with(|c: char| c.is_ascii_digit());
        let is_times = matches!(spelling.as_str(), "x" | "х") && self.rest().trim_start().starts_with(char::is_numeric);
        if is_times && gap_to_number.is_some() {
            return None;
        }
        // A model such as X5 is typed in either alphabet.
        if before_digit && gap_to_number.is_none() && spelling.chars().count() <= 2 {
            spelling = scripts::as_latin_lookalikes(&spelling).unwrap_or(spelling);
        }
        spelling.push_str(self.name_suffix(&spelling));
        let folded = fold::without_accents(&spelling);
        let unit = gap_to_number.and_then(|gap| self.unit(folded.as_deref().unwrap_or(&spelling), gap));
        Some(match (unit, folded) {
            (Some(unit), folded) => {
                let written = Some(folded.unwrap_or(spelling)).filter(|written| written != unit);
                Token { spelling: written, ..self.token(start, Kind::Unit, unit.to_owned()) }
            }
            (None, Some(word)) => Token { spelling: Some(spelling), ..self.token(start, Kind::Letters, word) },
            (None, None) => self.token(start, Kind::Letters, spelling),
        })
    }

    fn unit(&self, word: &str, gap_to_number: &str) -> Option<&'static str> {
        let rest = self.rest();
        let ends_measure = rest.is_empty() || rest.starts_with('.') || rest.starts_with(" x");
        if word == "in" { (gap_to_number.is_empty() || ends_measure).then_some("inch") } else { units::unit(word) }
    }

    /// The signs that make C++, C# and A+ names of their own.
    fn name_suffix(&mut self, word: &str) -> &'static str {
        if word.len() > 2 {
            return "";
        }
        let stands_free = |sign: &str| sign == "++" || !self.rest()[sign.len()..].starts_with(char::is_alphanumeric);
        let suffix =
            ["+++", "++", "+", "#"].into_iter().find(|sign| self.rest().starts_with(sign) && stands_free(sign));
        self.at += suffix.map_or(0, str::len);
        suffix.unwrap_or("")
    }

    fn symbol(&mut self, start: usize, first: char) -> Option<Token> {
        if matches!(first, '\u{2600}'..='\u{27bf}' | '\u{1f000}'..='\u{1faff}') {
            self.at = start + self.text[start..].graphemes(true).next().map_or(first.len_utf8(), str::len);
            return Some(self.token(start, Kind::Symbol, first.to_string()));
        }
        if !self.text[..start].chars().next_back().is_none_or(char::is_whitespace) {
            return None;
        }
        // A symbol cannot hold `|`, which separates a term from its weight in what OpenSearch is sent.
        let length = self.text[start..].find(|c: char| !c.is_ascii_punctuation() || c == '|');
        let end = length.map_or(self.text.len(), |length| start + length);
        let stands_alone = self.text[end..].chars().next().is_none_or(char::is_whitespace);
        (stands_alone && (2..=MOST_LETTERS).contains(&(end - start))).then(|| {
            self.at = end;
            self.token(start, Kind::Symbol, self.text[start..end].to_owned())
        })
    }
}

fn is_letter(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphabetic();
    }
    let invisible = matches!(c, '\u{ad}' | '\u{200c}' | '\u{200d}' | '\u{2060}');
    fold::is_plain_russian(c) || invisible || (c.is_alphabetic() && !is_ideograph(c)) || is_combining_mark(c)
}

/// Ideographs are written without spaces, so each counts as a word.
fn is_ideograph(c: char) -> bool {
    matches!(c, '\u{3400}'..='\u{9fff}')
}

/// `15,000` and `15.000` are 15000; `1,5` is 1.5.
fn plain_number(text: &str) -> String {
    let number: String = if text.is_ascii() {
        text[..text.len().min(MOST_LETTERS)].to_owned()
    } else {
        text.nfkc().filter(|c| c.is_alphanumeric() || matches!(c, '.' | ',' | '/')).take(MOST_LETTERS).collect()
    };
    let Some((first, rest)) = number.split_once(['.', ',']) else { return number };
    let is_grouped =
        first.len() <= 3 && !first.starts_with('0') && rest.split(['.', ',']).all(|group| group.len() == 3);
    if is_grouped { number.replace(['.', ','], "") } else { number.replace(',', ".") }
}
