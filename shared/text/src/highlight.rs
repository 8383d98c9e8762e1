//! Marks the words that a query found, in escaped HTML.

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::plan::{Clause, Field, TextPlan};
use crate::stems::{self, GERMAN_MARK};
use crate::tokens::{Kind, Token, tokenize};
use crate::{compounds, fold};

const SNIPPET_CHARS: usize = 200;
const LEAD_CHARS: usize = 60;

#[derive(Debug, Default)]
pub struct Highlighter<'a> {
    terms: Vec<&'a str>,
    /// The first two letters of each term.
    beginnings: Vec<[Option<char>; 2]>,
    german_stems: Vec<&'a str>,
    words: Vec<&'a str>,
    prefixes: Vec<&'a str>,
    /// The first letters of all of the above.
    initials: Vec<char>,
    /// The results of one search share most of their words, and stemming is slow.
    verdicts: RefCell<FxHashMap<String, bool>>,
}

fn beginning(word: &str) -> [Option<char>; 2] {
    let mut letters = word.chars();
    [letters.next(), letters.next()]
}

impl<'a> Highlighter<'a> {
    pub fn new(plan: &'a TextPlan) -> Self {
        let mut highlighter = Self::default();
        for leaf in plan.words.iter().flat_map(|word| word.clause.leaves()) {
            match leaf {
                Clause::Term { field: Field::Terms, text, .. } => {
                    let german_stem = text.strip_prefix(GERMAN_MARK);
                    highlighter.terms.push(text);
                    highlighter.beginnings.push(beginning(german_stem.unwrap_or(text)));
                    highlighter.german_stems.extend(german_stem);
                }
                Clause::Term { field: Field::TitleStarts, text, .. } | Clause::Prefix { text, .. } => {
                    highlighter.prefixes.push(text)
                }
                Clause::Term { text, .. } => highlighter.words.push(text),
                Clause::Phrase(words) => highlighter.words.extend(words.iter().map(String::as_str)),
                Clause::All(_) | Clause::Best(_) => {}
            }
        }
        let whole = highlighter.words.iter().chain(&highlighter.prefixes).map(|word| beginning(word));
        highlighter.initials =
            highlighter.beginnings.iter().copied().chain(whole).filter_map(|[first, _]| first).collect();
        highlighter.initials.sort_unstable();
        highlighter.initials.dedup();
        highlighter
    }

    pub fn whole(&self, text: &str) -> String {
        render(text, 0..text.len(), &self.marks(text, usize::MAX))
    }

    /// The part of the text around its first match, if it has one.
    pub fn snippet(&self, text: &str) -> Option<String> {
        let marks = self.marks(text, SNIPPET_CHARS);
        let first = marks.first()?;
        let fits = text.chars().nth(SNIPPET_CHARS).is_none();
        let lead = text[..first.start].char_indices().rev().nth(LEAD_CHARS).filter(|_| !fits);
        let start =
            lead.map_or(0, |(at, _)| text[at..first.start].find(' ').map_or(first.start, |space| at + space + 1));
        let end = text[start..].char_indices().nth(SNIPPET_CHARS).map_or(text.len(), |(length, _)| {
            let space = text[..start + length].rfind(' ').filter(|space| *space >= first.end);
            space.unwrap_or(start + length)
        });
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
        Some([ellipsis(start > 0), &render(text, start..end, &marks), ellipsis(end < text.len())].concat())
    }

    /// The spans of the matches, up to `reach` characters past the first.
    fn marks(&self, text: &str, reach: usize) -> Vec<Range<usize>> {
        let mut marks: Vec<Range<usize>> = Vec::new();
        let mut mark = |span: &Range<usize>| match marks.last_mut() {
            Some(last) if last.end >= span.start => last.end = last.end.max(span.end),
            _ => marks.push(span.clone()),
        };
        let (mut tokens, mut pair_start, mut end) = (tokenize(text), None::<Token>, None);
        loop {
            while pair_start.is_none() && tokens.skip_plain_word(|word| self.rules_out(word)) {}
            let Some(token) = tokens.next().filter(|token| end.is_none_or(|end| token.span.start <= end)) else {
                break;
            };
            pair_start = pair_start.filter(|first| self.terms.contains(&stems::pair_term(first, &token).as_str()));
            if pair_start.is_some() || self.is_match(&token) {
                pair_start.iter().chain([&token]).for_each(|token| mark(&token.span));
                let start = token.span.start;
                end.get_or_insert_with(|| {
                    text[start..].char_indices().nth(reach).map_or(text.len(), |(at, _)| start + at)
                });
            }
            pair_start = Some(token).filter(|token| self.may_start_pair(token));
        }
        marks
    }

    /// A quick look at a plain word as it is written, which spares most words the rest.
    fn rules_out(&self, written: &str) -> bool {
        let initial = written.chars().next().map(fold::plain_lower_case);
        !initial.is_some_and(|initial| self.initials.contains(&initial)) && !self.may_hold_part(written)
    }

    fn may_hold_part(&self, word: &str) -> bool {
        self.german_stems.iter().any(|stem| {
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
        // Stemming every word of every description would cost more than the search.
        let [first, second] = beginning(stems::irregular_singular(word).unwrap_or(word));
        // The German stemmer drops the e of a spelt-out umlaut.
        let starts_alike = |term: &[Option<char>; 2]| {
            term[0] == first && (term[1] == second || term[1].is_none() || second == Some('e'))
        };
        let has_stem = || {
            let main = stems::main_stem(word);
            is_term(main.clone())
                || stems::russian_noun_stems(word, &main).into_iter().any(is_term)
                || stems::german_stem(word).is_some_and(is_term)
        };
        let has_part =
            || compounds::parts(token.spelling()).iter().filter_map(|part| stems::german_stem(part)).any(is_term);
        let (may_have_stem, may_have_part) = (self.beginnings.iter().any(starts_alike), self.may_hold_part(word));
        let has_term = || self.remembering(token, || (may_have_stem && has_stem()) || (may_have_part && has_part()));
        self.words.contains(&word)
            || self.prefixes.iter().any(|prefix| word.starts_with(prefix))
            || ((may_have_stem || may_have_part) && has_term())
            || (token.kind == Kind::Unit && is_term(stems::main_stem(token.spelling())))
    }

    fn remembering(&self, token: &Token, judge: impl FnOnce() -> bool) -> bool {
        if token.kind != Kind::Letters {
            return judge();
        }
        let mut verdicts = self.verdicts.borrow_mut();
        let known = verdicts.get(token.spelling()).copied();
        known.unwrap_or_else(|| *verdicts.entry(token.spelling().to_owned()).or_insert(judge()))
    }
}

fn render(text: &str, shown: Range<usize>, marks: &[Range<usize>]) -> String {
    let mut html = String::with_capacity(shown.len() + 16 * marks.len());
    let mut at = shown.start;
    for mark in marks.iter().take_while(|mark| mark.start < shown.end) {
        escape(&text[at..mark.start], &mut html);
        at = mark.end.min(shown.end);
        html.push_str("<mark>");
        escape(&text[mark.start..at], &mut html);
        html.push_str("</mark>");
    }
    escape(&text[at..shown.end], &mut html);
    html
}

fn escape(text: &str, html: &mut String) {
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
