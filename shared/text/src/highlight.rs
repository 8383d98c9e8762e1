//! Marks the words that a query found, in escaped HTML.

use std::ops::Range;

use crate::compounds;
use crate::plan::{Clause, Field, TextPlan};
use crate::stems::{self, GERMAN_MARK};
use crate::tokens::{Kind, Token, tokenize};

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
        let (mut previous, mut end) = (None::<Token>, None);
        for token in tokenize(text) {
            if end.is_some_and(|end| token.span.start > end) {
                break;
            }
            let pair_start = previous.as_ref().filter(|previous| self.is_pair(previous, &token));
            if pair_start.is_some() || self.is_match(&token) {
                pair_start.into_iter().chain([&token]).for_each(|token| mark(&token.span));
                let start = token.span.start;
                end.get_or_insert_with(|| {
                    text[start..].char_indices().nth(reach).map_or(text.len(), |(at, _)| start + at)
                });
            }
            previous = Some(token);
        }
        marks
    }

    fn is_pair(&self, first: &Token, second: &Token) -> bool {
        let goes_on = |term: &&str| term.len() > first.word.len() && term.starts_with(&first.word);
        self.terms.iter().any(goes_on) && self.terms.contains(&stems::pair_term(first, second).as_str())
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
        let holds_part = |stem: &&str| {
            word.len() > stem.len() + 2 && word.as_bytes().windows(stem.len()).any(|part| part == stem.as_bytes())
        };
        let has_stem = || {
            let main = stems::main_stem(word);
            is_term(main.clone())
                || stems::russian_noun_stems(word, &main).into_iter().any(is_term)
                || stems::german_stem(word).is_some_and(is_term)
        };
        let has_part =
            || compounds::parts(token.spelling()).iter().filter_map(|part| stems::german_stem(part)).any(is_term);
        self.words.contains(&word)
            || self.prefixes.iter().any(|prefix| word.starts_with(prefix))
            || (self.beginnings.iter().any(starts_alike) && has_stem())
            || (self.german_stems.iter().any(holds_part) && has_part())
            || (token.kind == Kind::Unit && is_term(stems::main_stem(token.spelling())))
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
    for character in text.chars() {
        match character {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\'' => html.push_str("&#39;"),
            other => html.push(other),
        }
    }
}
