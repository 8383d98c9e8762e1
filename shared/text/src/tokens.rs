//! Cuts text into words, numbers and symbols.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use crate::fold::{self, MOST_LETTERS, is_apostrophe, is_hyphen, is_ideograph, is_letter, is_space};
use crate::language::LANGUAGES;
use crate::units::{self, UnitInText};
use crate::{currency, numbers, scripts, stop_words};

const MINUS_SIGNS: [char; 5] = ['-', '−', '–', '‐', '‑'];
const PLUS_SIGNS: [char; 3] = ['+', '＋', '⁺'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Letters,
    /// A negative number's word starts with `-`.
    Number,
    /// A unit of measure after a number, or the plus that ends a name.
    Unit,
    /// An emoji, or a name such as `!!!`. It has no place in a phrase.
    Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub span: Range<usize>,
    pub kind: Kind,
    pub word: String,
    /// The lower-case spelling, where folding changed it. For the 2 of 2.0 l it is 2.0.
    spelling: Option<String>,
    /// Whether it touches the token before, directly or through a hyphen or the like.
    pub attached: bool,
}

impl Token {
    fn new(span: Range<usize>, kind: Kind, word: String) -> Self {
        Self { span, kind, word, spelling: None, attached: false }
    }

    pub fn spelling(&self) -> &str {
        self.spelling.as_deref().unwrap_or(&self.word)
    }

    pub fn is_stop_word(&self) -> bool {
        self.kind == Kind::Letters && stop_words::is_stop_word(&self.word)
    }

    pub fn is_plus(&self) -> bool {
        self.kind == Kind::Unit && self.word == units::PLUS
    }

    pub fn is_negative(&self) -> bool {
        self.kind == Kind::Number && self.word.starts_with('-')
    }

    /// The word, less the minus of a negative number.
    pub fn unsigned(&self) -> &str {
        &self.word[usize::from(self.is_negative())..]
    }

    /// The Arc of d'Arc and the Neill of O'Neill. The endings of Levi's and I'll are no words.
    pub fn after_elision(&self, text: &str) -> Option<Self> {
        // Only a token that has lost characters can have had an apostrophe.
        if self.kind != Kind::Letters || self.span.len() <= self.spelling().len() {
            return None;
        }
        let (elided, rest) = text[self.span.clone()].split_once(is_apostrophe)?;
        let is_article = elided.chars().count() == 1 && !elided.eq_ignore_ascii_case("i");
        let shortest = if is_article { 2 } else { 3 };
        let mut word = tokenize(rest).next().filter(|word| word.word.chars().count() >= shortest)?;
        word.span = self.span.end - rest.len()..self.span.end;
        Some(word)
    }
}

pub(crate) fn tokenize(text: &str) -> Tokens<'_> {
    Tokens { text, at: 0, previous: None, ahead: Vec::new() }
}

pub(crate) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    /// The kind of the last token, and where it ended.
    previous: Option<(Kind, usize)>,
    /// Tokens before `at` that were read together with a number, the last one first.
    ahead: Vec<Token>,
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let mut token = self.ahead.pop().or_else(|| self.read())?;
        let is_joint = |gap: &str| matches!(gap, "" | "-" | "‐" | "‑" | "." | "/" | "&" | "_");
        let gap = self.gap_after(|kind| kind != Kind::Symbol, token.span.start);
        token.attached = token.kind != Kind::Symbol && gap.is_some_and(is_joint);
        self.previous = Some((token.kind, token.span.end));
        Some(token)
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
        if !self.ahead.is_empty() {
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

    /// The text between the last token and `start`, if that token is of such a kind.
    fn gap_after(&self, is_kind: impl Fn(Kind) -> bool, start: usize) -> Option<&'a str> {
        self.previous.filter(|previous| is_kind(previous.0)).map(|previous| &self.text[previous.1..start])
    }

    fn token(&self, start: usize, kind: Kind, word: String) -> Token {
        Token::new(start..self.at, kind, word)
    }

    fn read(&mut self) -> Option<Token> {
        loop {
            let start = self.at;
            let first = self.text[start..].chars().next()?;
            self.at += first.len_utf8();
            let token = match first {
                ' ' => None,
                _ if first.is_numeric() => self.number(start, first),
                _ if is_ideograph(first) => Some(self.token(start, Kind::Letters, first.to_string())),
                _ if first.is_alphabetic() => self.letters(start),
                _ if PLUS_SIGNS.contains(&first) && self.ends_name(start) => {
                    Some(self.token(start, Kind::Unit, units::PLUS.to_owned()))
                }
                _ => self.symbol(start, first),
            };
            if let Some(token) = token.filter(|token| !token.word.is_empty()) {
                return Some(token);
            }
        }
    }

    /// Whether the plus at `start` is that of S24+, rather than one between two things.
    fn ends_name(&self, start: usize) -> bool {
        self.gap_after(|kind| kind != Kind::Symbol, start) == Some("")
            && self.text[..start].ends_with(char::is_alphanumeric)
            && !self.rest().starts_with(|next: char| next.is_alphanumeric() || PLUS_SIGNS.contains(&next))
    }

    /// Reads a number or a list of them, and the unit that follows. All but the first token are left in `ahead`.
    fn number(&mut self, start: usize, first: char) -> Option<Token> {
        let is_fraction_sign = !first.is_ascii_digit() && first.nfkc().any(|part| part == '⁄');
        if !is_fraction_sign {
            self.skip_digits(first);
        }
        let run = &self.text[start..self.at];
        let minus = self.minus_before(start);
        let unit = units::unit_after(self.text, self.at, minus.is_some());
        let is_quantity = || unit.is_some() || currency::codes_for(self.next_piece()).is_some();
        let items = run.contains(numbers::is_separator).then(|| numbers::list_items(run, &is_quantity)).flatten();
        let mut token = match is_fraction_sign {
            true => self.token(start, Kind::Number, first.nfkc().map(|c| if c == '⁄' { '/' } else { c }).collect()),
            false => self.token(start, Kind::Number, numbers::plain(run)),
        };
        if token.word.is_empty() {
            return None;
        }
        if items.is_none() {
            self.read_as_quantity(&mut token, minus, unit.as_ref().map(|unit| unit.name));
        }
        if let Some(UnitInText { span, name, written }) = unit {
            self.at = span.end;
            self.ahead.push(Token { spelling: written, ..Token::new(span, Kind::Unit, name.to_owned()) });
        }
        let Some(items) = items else { return Some(token) };
        let item = |span: Range<usize>| {
            Token::new(start + span.start..start + span.end, Kind::Number, numbers::plain(&run[span]))
        };
        self.ahead.extend(items.into_iter().rev().map(item).filter(|item| !item.word.is_empty()));
        self.ahead.pop()
    }

    fn skip_digits(&mut self, first: char) {
        let is_digit = |c: char| c.is_ascii_digit() || (!first.is_ascii() && c.is_numeric());
        let start = self.at;
        self.skip_while(is_digit);
        // 15 000 is one number. Other groups than 000 may be numbers of their own.
        let is_first_group = self.at - start < 3;
        while let Some(after) = self.rest().strip_prefix(is_space).and_then(|rest| rest.strip_prefix("000")) {
            if !is_first_group || after.starts_with(is_digit) {
                break;
            }
            self.at = self.text.len() - after.len();
        }
        while self.skip_joint(numbers::is_separator, is_digit) {
            self.skip_while(is_digit);
        }
    }

    /// The next run of characters without spaces, if it is short enough to be a currency.
    fn next_piece(&self) -> &'a str {
        let rest = self.rest().trim_start_matches(is_space);
        let piece = rest.chars().take(MOST_LETTERS).take_while(|c| !c.is_whitespace());
        &rest[..piece.map(char::len_utf8).sum()]
    }

    /// Where the dash stands that may be the sign of the number at `start`.
    fn minus_before(&self, start: usize) -> Option<usize> {
        let before = self.text[..start].strip_suffix(MINUS_SIGNS)?;
        let starts_word = |last: char| last.is_whitespace() || is_space(last) || "([\"“„«:;,/=~….".contains(last);
        before.chars().next_back().is_none_or(starts_word).then_some(before.len())
    }

    /// Gives the number that has just been read its sign, and drops the .0 of a measure.
    fn read_as_quantity(&self, number: &mut Token, minus: Option<usize>, unit: Option<&str>) {
        // The dashes of "Phone -64 GB" and "Flat -2-room" only separate.
        let is_negative = match unit {
            Some(unit) => units::takes_sign(unit) && (minus.is_some() || self.follows_minus_word(number)),
            None => {
                let rest = self.rest().strip_prefix(|c| is_hyphen(c) || c == '.').unwrap_or(self.rest());
                minus.is_some() && !rest.starts_with(char::is_alphanumeric)
            }
        };
        if is_negative {
            number.span.start = minus.unwrap_or(number.span.start);
            number.word.insert(0, '-');
        }
        if let Some(whole) = number.word.strip_suffix(".0")
            && (is_negative || unit.is_some() || self.is_dimension(number))
        {
            let whole = whole.to_owned();
            number.spelling = Some(std::mem::replace(&mut number.word, whole));
        }
    }

    fn follows_minus_word(&self, number: &Token) -> bool {
        let before = self.text[..number.span.start].trim_end_matches(is_space);
        let word = before.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
        LANGUAGES.iter().any(|language| language.notation.minus == word)
    }

    fn is_dimension(&self, number: &Token) -> bool {
        let rest = self.rest().trim_start_matches(is_space);
        let gap = self.gap_after(|kind| kind == Kind::Number, number.span.start).unwrap_or_default();
        units::starts_with_times(rest) || rest.starts_with('×') || gap.contains(['x', 'X', 'х', 'Х', '×'])
    }

    fn letters(&mut self, start: usize) -> Option<Token> {
        self.skip_while(is_letter);
        while self.skip_joint(is_apostrophe, is_letter) {
            self.skip_while(is_letter);
        }
        let is_beside = |kinds: &[Kind]| {
            let gap = self.gap_after(|kind| kinds.contains(&kind), start);
            gap.is_some_and(|gap| gap.strip_prefix(['-', '.']).unwrap_or(gap).chars().all(is_space))
        };
        if units::starts_with_times(&self.text[start..]) && is_beside(&[Kind::Number, Kind::Unit]) {
            return None;
        }
        let mut spelling = fold::spelling(&self.text[start..self.at]);
        let starts_model = self.rest().starts_with(|c: char| c.is_ascii_digit()) && !is_beside(&[Kind::Number]);
        let suffix = self.name_suffix(&spelling);
        // A name such as X5 or A+ is typed in either alphabet.
        if (starts_model || !suffix.is_empty()) && spelling.chars().count() <= 2 {
            spelling = scripts::as_latin_lookalikes(&spelling).unwrap_or(spelling);
        }
        spelling.push_str(suffix);
        Some(match fold::without_accents(&spelling) {
            Some(word) => Token { spelling: Some(spelling), ..self.token(start, Kind::Letters, word) },
            None => self.token(start, Kind::Letters, spelling),
        })
    }

    /// The signs that make C++, C# and A+ names of their own.
    fn name_suffix(&mut self, word: &str) -> &'static str {
        if word.len() > 2 {
            return "";
        }
        let fits = |sign: &str| match sign {
            "++" => true,
            // A search for TV must find TV+.
            "+" if word.chars().count() > 1 => false,
            _ => !self.rest()[sign.len()..].starts_with(char::is_alphanumeric),
        };
        let suffix = ["+++", "++", "+", "#"].into_iter().find(|sign| self.rest().starts_with(sign) && fits(sign));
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
