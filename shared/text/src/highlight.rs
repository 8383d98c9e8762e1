//! Marks the words that a query found, in escaped HTML.

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::language::LANGUAGES;
use crate::meaning::Concept;
use crate::plan::{Clause, Field, TextPlan, Wanted};
use crate::tokens::{Kind, Token, tokenize};
use crate::{fold, letters, stems, units};

const SNIPPET_CHARS: usize = 200;
const LEAD_CHARS: usize = 60;

#[derive(Debug, Default)]
pub struct Highlighter<'a> {
    terms: Vec<&'a str>,
    /// Stems that may be part of a compound, without their language's prefix.
    part_stems: Vec<&'a str>,
    words: Vec<&'a str>,
    /// The terms of letters that are names.
    letters: Vec<&'a str>,
    prefixes: Vec<&'a str>,
    /// How a word must begin to be one of the above.
    beginnings: Vec<&'a str>,
    /// A bit set of the beginnings' first letters. Some letters share a bit.
    initials: u128,
    /// Whether each word seen so far matches. Stemming is slow, and one search's results share most of their words.
    known_matches: RefCell<FxHashMap<String, bool>>,
}

/// A stem differs from its word in its last two letters at most.
fn beginning(term: &str) -> &str {
    let kept = term.chars().count().saturating_sub(2).max(2);
    term.char_indices().nth(kept).map_or(term, |(end, _)| &term[..end])
}

fn initial_bit(word: &str) -> u128 {
    word.chars().next().map_or(0, |initial| 1 << (u32::from(fold::plain_lower_case(initial)) % u128::BITS))
}

/// Whether the word's stem may differ before those last letters: it has an umlaut spelt out, or is an irregular plural.
fn changes_within(word: &str) -> bool {
    let is_umlaut = |pair: &[u8]| [b"ae", b"oe", b"ue"].iter().any(|umlaut| pair.eq_ignore_ascii_case(*umlaut));
    word.is_ascii()
        && (word.as_bytes().windows(2).any(is_umlaut) || stems::is_irregular_plural(&word.to_ascii_lowercase()))
}

impl<'a> Highlighter<'a> {
    pub fn new(plan: &'a TextPlan) -> Self {
        let mut highlighter = Self::of_words(&plan.words);
        // The -2.5 of `lenses -2.5` is not required, but it is what was asked for.
        let lifts = plan.lifts.iter().filter_map(|lift| match lift {
            Clause::Term { text, .. } => Some(text.as_str()),
            _ => None,
        });
        highlighter.words.extend(lifts.filter(|term| term.starts_with('-') && term.ends_with(char::is_numeric)));
        highlighter
    }

    pub fn of_words(words: &'a [Wanted]) -> Self {
        let mut highlighter = Self::default();
        for leaf in words.iter().flat_map(|word| word.clause.leaves()) {
            match leaf {
                Clause::Term { text, .. } if Concept::is_term(text) => {}
                Clause::Term { text, .. } if letters::is_letter_term(text) => highlighter.letters.push(text),
                Clause::Term { field: Field::Terms, text, .. } => {
                    // A unit or a tyre's R may stand between the numbers of a pair.
                    let numbers = text.split_once(stems::NUMBER_JOINT).filter(|_| text.starts_with(char::is_numeric));
                    highlighter.words.extend(numbers.into_iter().flat_map(<[&str; 2]>::from));
                    let prefixed = stems::split_prefix(text);
                    let part = prefixed.filter(|(language, _)| language.stemming.compounds.is_some());
                    highlighter.terms.push(text);
                    highlighter.beginnings.push(beginning(prefixed.map_or(text.as_str(), |(_, stem)| stem)));
                    highlighter.part_stems.extend(part.map(|(_, stem)| stem));
                }
                Clause::Term { field: Field::TitleStarts, text, .. } | Clause::Prefix { text, .. } => {
                    highlighter.prefixes.push(text)
                }
                Clause::Term { text, .. } => highlighter.words.push(text),
                Clause::Phrase(words) => highlighter.words.extend(words.iter().map(String::as_str)),
                Clause::All(_) | Clause::Best(_) => {}
            }
        }
        // A letter is marked where it is a name, and not wherever it is an article.
        let is_letter = |word: &str| {
            letters::is_single_letter(word) && highlighter.letters.contains(&letters::letter_term(word).as_str())
        };
        highlighter.words.retain(|word| !is_letter(word));
        highlighter.beginnings.extend(highlighter.words.iter().chain(&highlighter.prefixes));
        highlighter.initials = highlighter.beginnings.iter().fold(0, |bits, beginning| bits | initial_bit(beginning));
        highlighter
    }

    pub fn has_match(&self, text: &str) -> bool {
        !self.marks(text, 0).is_empty()
    }

    /// The bytes of each match, in order.
    pub fn spans(&self, text: &str) -> Vec<Range<usize>> {
        self.marks(text, usize::MAX)
    }

    pub fn whole(&self, text: &str) -> String {
        render(text, 0..text.len(), &self.marks(text, usize::MAX))
    }

    /// The part of the text around its first match, if it has one.
    pub fn snippet(&self, text: &str) -> Option<String> {
        let marks = self.marks(text, SNIPPET_CHARS);
        let first = marks.first()?;
        let fits = after_chars(text, SNIPPET_CHARS).is_none();
        let lead = text[..first.start].char_indices().rev().nth(LEAD_CHARS).filter(|_| !fits);
        let start =
            lead.map_or(0, |(at, _)| text[at..first.start].find(' ').map_or(first.start, |space| at + space + 1));
        let end = after_chars(&text[start..], SNIPPET_CHARS).map_or(text.len(), |length| {
            let space = text[..start + length].rfind(' ').filter(|space| *space >= first.end);
            space.unwrap_or(start + length)
        });
        Some(render(text, start..end, &marks))
    }

    /// The spans of the matches, up to `reach` characters past the first.
    fn marks(&self, text: &str, reach: usize) -> Vec<Range<usize>> {
        let mut marks: Vec<Range<usize>> = Vec::new();
        let mut mark = |span: &Range<usize>| match marks.last_mut() {
            Some(last) if last.end >= span.start => last.end = last.end.max(span.end),
            _ => marks.push(span.clone()),
        };
        let mut tokens = tokenize(text);
        let mut pair_start: Option<Token> = None;
        let mut end = None;
        loop {
            if pair_start.is_none() {
                tokens.skip_plain_words(end.unwrap_or(text.len()), |word| {
                    let may_be_letter = !self.letters.is_empty() && letters::is_single_letter(word);
                    !may_be_letter && !self.begins_alike(word) && !self.may_hold_part(word)
                });
            }
            let Some(token) = tokens.next().filter(|token| end.is_none_or(|end| token.span.start <= end)) else {
                break;
            };
            pair_start = pair_start.filter(|first| self.terms.contains(&stems::pair_term(first, &token).as_str()));
            if pair_start.is_some() || self.is_match(&token) || self.is_match_in_context(text, &token) {
                pair_start.iter().chain([&token]).for_each(|token| mark(&token.span));
                let start = token.span.start;
                end.get_or_insert_with(|| {
                    after_chars(&text[start..], reach).map_or(text.len(), |length| start + length)
                });
            }
            pair_start = Some(token).filter(|token| self.may_start_pair(token));
        }
        marks
    }

    /// A cheap test that spares most words the stemmer. It takes a folded word, or one of ASCII or Russian letters.
    fn begins_alike(&self, word: &str) -> bool {
        let letters = word.chars().map(fold::plain_lower_case);
        let agrees = |beginning: &&str| letters.clone().zip(beginning.chars()).all(|(a, b)| a == b);
        self.initials & initial_bit(word) != 0 && (self.beginnings.iter().any(agrees) || changes_within(word))
    }

    fn may_hold_part(&self, word: &str) -> bool {
        self.part_stems.iter().any(|stem| {
            let mut parts = word.as_bytes().windows(stem.len());
            word.len() > stem.len() + 2 && parts.any(|part| part.eq_ignore_ascii_case(stem.as_bytes()))
        })
    }

    fn may_start_pair(&self, first: &Token) -> bool {
        self.terms.iter().any(|term| term.len() > first.word.len() && term.starts_with(&first.word))
    }

    fn is_match(&self, token: &Token) -> bool {
        let word = token.word.as_str();
        let is_term = |stem: String| self.terms.contains(&stem.as_str());
        let has_stem = || {
            let main = stems::main_stem(word);
            self.terms.contains(&main.as_str())
                || stems::extra_stems(word, &main).into_iter().any(is_term)
                || stems::prefixed_stems(word).any(is_term)
        };
        let has_part =
            || LANGUAGES.iter().flat_map(|language| stems::part_stems(language, token.spelling())).any(is_term);
        // Stemming every word of every description would cost more than the search.
        let may_have_stem = self.begins_alike(word);
        let may_have_part = self.may_hold_part(word);
        let has_term = || self.cached_match(token, || (may_have_stem && has_stem()) || (may_have_part && has_part()));
        self.words.contains(&word)
            || self.prefixes.iter().any(|prefix| word.starts_with(prefix))
            || ((may_have_stem || may_have_part) && has_term())
            || (token.kind == Kind::Unit && is_term(stems::main_stem(token.spelling())))
    }

    fn is_match_in_context(&self, text: &str, token: &Token) -> bool {
        if token.kind == Kind::Number {
            // The unit of a measure may stand further on, or be written in another way.
            let number = token.word.strip_suffix(".0").unwrap_or(&token.word);
            let is_its_measure = |term: &str| term.strip_prefix(number).and_then(units::unit).is_some();
            return self
                .terms
                .iter()
                .any(|term| [token.unsigned(), token.spelling()].contains(term) || is_its_measure(term));
        }
        let letter = if self.letters.is_empty() { None } else { letters::term_in(text, token) };
        letter.is_some_and(|term| self.letters.contains(&term.as_str()))
            || token.after_elision(text).is_some_and(|word| self.is_match(&word))
    }

    fn cached_match(&self, token: &Token, compute: impl FnOnce() -> bool) -> bool {
        if token.kind != Kind::Letters {
            return compute();
        }
        let mut known_matches = self.known_matches.borrow_mut();
        let known = known_matches.get(token.spelling()).copied();
        known.unwrap_or_else(|| *known_matches.entry(token.spelling().to_owned()).or_insert(compute()))
    }
}

/// The byte offset after `count` characters, or `None` if the text ends there or earlier.
fn after_chars(text: &str, count: usize) -> Option<usize> {
    // Unlike `CharIndices`, this skips many bytes at a time.
    let mut rest = (text.len() > count).then(|| text.chars())?;
    let next = rest.nth(count)?;
    Some(text.len() - rest.as_str().len() - next.len_utf8())
}

fn render(text: &str, shown: Range<usize>, marks: &[Range<usize>]) -> String {
    let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
    let mut html = String::with_capacity(shown.len() + 16 * (marks.len() + 1));
    html.push_str(ellipsis(shown.start > 0));
    let mut at = shown.start;
    for mark in marks.iter().take_while(|mark| mark.start < shown.end) {
        escape(&text[at..mark.start], &mut html);
        at = mark.end.min(shown.end);
        html.push_str("<mark>");
        escape(&text[mark.start..at], &mut html);
        html.push_str("</mark>");
    }
    escape(&text[at..shown.end], &mut html);
    html + ellipsis(shown.end < text.len())
}

fn escape(text: &str, html: &mut String) {
    // Unlike `any`, a fold has no early exit, so the compiler vectorises it.
    if !text.bytes().fold(false, |found, byte| found | matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\'')) {
        return html.push_str(text);
    }
    let mut copied = 0;
    for (at, byte) in text.bytes().enumerate() {
        let entity = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\'' => "&#39;",
            _ => continue,
        };
        html.extend([&text[copied..at], entity]);
        copied = at + 1;
    }
    html.push_str(&text[copied..]);
}
