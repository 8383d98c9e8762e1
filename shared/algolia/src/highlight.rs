//! The entries of `_highlightResult` and `_snippetResult`.

use std::ops::Range;

use nearby_domain::Problem;
use nearby_text::{Clause, Field, Highlighter, Wanted};
use serde::Serialize;
use serde_json::{Value, json};

use crate::limits::MARKER_CHARS;
use crate::parameters::Parameters;

/// Invisible, and no place for a line break.
const WORD_JOINER: char = '\u{2060}';

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Tags {
    before: String,
    after: String,
    ellipsis: String,
}

impl Tags {
    pub fn read(parameters: &mut Parameters) -> Result<Self, Problem> {
        Ok(Self {
            before: parameters.text("highlightPreTag", MARKER_CHARS)?.unwrap_or_else(|| "<em>".to_owned()),
            after: parameters.text("highlightPostTag", MARKER_CHARS)?.unwrap_or_else(|| "</em>".to_owned()),
            ellipsis: parameters.text("snippetEllipsisText", MARKER_CHARS)?.unwrap_or_else(|| "…".to_owned()),
        })
    }

    /// Between HTML tags the value is HTML, so users' text is escaped. The widgets ask for placeholders instead, and
    /// escape the value themselves; there, only a placeholder that a user wrote must be kept from counting as one.
    fn inert(&self, text: &str) -> String {
        if self.before.contains('<') {
            let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            return escaped.replace('"', "&quot;").replace('\'', "&#39;");
        }
        let tags = [&self.before, &self.after].into_iter().filter(|tag| tag.chars().count() > 1);
        tags.fold(text.to_owned(), |text, tag| {
            let broken = String::from_iter(tag.chars().flat_map(|c| [WORD_JOINER, c]).skip(1));
            text.replace(tag, &broken)
        })
    }

    fn render(&self, text: &str, shown: Range<usize>, marks: &[Range<usize>]) -> String {
        let ellipsis = |is_cut: bool| if is_cut { self.ellipsis.as_str() } else { "" };
        let mut value = ellipsis(shown.start > 0).to_owned();
        let mut at = shown.start;
        for mark in marks.iter().take_while(|mark| mark.start < shown.end) {
            let end = mark.end.min(shown.end);
            value += &self.inert(&text[at..mark.start]);
            value.extend([self.before.as_str(), &self.inert(&text[mark.start..end]), &self.after]);
            at = end;
        }
        value + &self.inert(&text[at..shown.end]) + ellipsis(shown.end < text.len())
    }
}

/// A query's words, with the readings that match whole words kept apart from those that match their starts.
pub(crate) struct QueryWords {
    each: Vec<Wanted>,
    whole: [Wanted; 1],
    starts: [Wanted; 1],
}

impl QueryWords {
    pub fn new(each: Vec<Wanted>) -> Self {
        let is_start =
            |leaf: &Clause| matches!(leaf, Clause::Prefix { .. } | Clause::Term { field: Field::TitleStarts, .. });
        let (starts, whole) = each.iter().flat_map(|word| word.clause.leaves()).cloned().partition(is_start);
        let any_of = |leaves| [Wanted { typed: String::new(), clause: Clause::Best(leaves) }];
        Self { each, whole: any_of(whole), starts: any_of(starts) }
    }

    /// Each word of the text as a prefix.
    pub fn prefixes(text: &str) -> Self {
        let prefix = |word: String| Wanted { typed: word.clone(), clause: Clause::Prefix { text: word, boost: 1.0 } };
        Self::new(nearby_text::words(text).into_iter().map(prefix).collect())
    }
}

pub(crate) struct Marker<'a> {
    tags: &'a Tags,
    each: Vec<(&'a str, Highlighter<'a>)>,
    whole: Highlighter<'a>,
    starts: Highlighter<'a>,
}

impl<'a> Marker<'a> {
    pub fn new(words: &'a QueryWords, tags: &'a Tags) -> Self {
        let alone = |word: &'a Wanted| (word.typed.as_str(), Highlighter::of_words(std::slice::from_ref(word)));
        Self {
            tags,
            each: words.each.iter().map(alone).collect(),
            whole: Highlighter::of_words(&words.whole),
            starts: Highlighter::of_words(&words.starts),
        }
    }

    /// The text with its matches between the tags.
    pub fn marked(&self, text: &str) -> String {
        self.tags.render(text, 0..text.len(), &self.marks(text))
    }

    pub fn highlight(&self, text: &str) -> Value {
        let marks = self.marks(text);
        let matched = self.matched_words(text, &marks);
        let value = self.tags.render(text, 0..text.len(), &marks);
        let mut entry = json!({"value": value, "matchLevel": self.level(&matched), "matchedWords": matched});
        if !marks.is_empty() {
            let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).count();
            let marked: usize = marks.iter().map(|mark| letters(&text[mark.clone()])).sum();
            entry["fullyHighlighted"] = json!(marked == letters(text));
        }
        entry
    }

    /// So many words around the first match, or from the start.
    pub fn snippet(&self, text: &str, most_words: usize) -> Value {
        let marks = self.marks(text);
        let shown = window(text, marks.first().map_or(0, |mark| mark.start), most_words);
        let level = self.level(&self.matched_words(text, &marks));
        json!({"value": self.tags.render(text, shown, &marks), "matchLevel": level})
    }

    /// In order, and apart from each other. Of a word that only starts with a prefix, just the prefix is marked.
    fn marks(&self, text: &str) -> Vec<Range<usize>> {
        if self.each.is_empty() {
            return Vec::new();
        }
        let mut marks = self.whole.spans(text);
        marks.extend(self.starts.spans(text).into_iter().map(|span| self.typed_part(text, span)));
        marks.sort_by_key(|mark| mark.start);
        marks.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        marks
    }

    fn typed_part(&self, text: &str, span: Range<usize>) -> Range<usize> {
        /// More than the analyser keeps of a word.
        const LONGEST_PREFIX: usize = 64;
        let ends = text[span.clone()].char_indices().skip(1).take(LONGEST_PREFIX).map(|(at, _)| span.start + at);
        let mut parts = ends.map(|end| span.start..end);
        parts.find(|part| self.starts.has_match(&text[part.clone()])).unwrap_or(span.clone())
    }

    /// It looks only at what is marked, so a long text is read once and not for each word.
    fn matched_words(&self, text: &str, marks: &[Range<usize>]) -> Vec<&'a str> {
        let marked = Vec::from_iter(marks.iter().map(|mark| &text[mark.clone()])).join(" ");
        self.each.iter().filter(|(_, word)| word.has_match(&marked)).map(|(typed, _)| *typed).collect()
    }

    fn level(&self, matched: &[&str]) -> &'static str {
        match matched.len() {
            0 => "none",
            count if count == self.each.len() => "full",
            _ => "partial",
        }
    }
}

/// The bytes of at most so many words, one of which holds the byte `around`.
fn window(text: &str, around: usize, most_words: usize) -> Range<usize> {
    let mut words = Vec::new();
    let mut start = 0;
    for piece in text.split_inclusive(char::is_whitespace) {
        words.extend(Some(start..start + piece.trim_end().len()).filter(|word| !word.is_empty()));
        start += piece.len();
    }
    if words.len() <= most_words {
        return 0..text.len();
    }
    let holding = words.partition_point(|word| word.end <= around);
    let first = holding.saturating_sub((most_words - 1) / 2).min(words.len() - most_words);
    let last = first + most_words - 1;
    let start = if first == 0 { 0 } else { words[first].start.min(around) };
    start..if last + 1 == words.len() { text.len() } else { words[last].end }
}

#[cfg(test)]
mod tests {
    use nearby_text::Query;

    use super::*;

    fn with_marker<T>(typed: &str, before: &str, after: &str, work: impl Fn(&Marker<'_>) -> T) -> T {
        let mut query = Query::parse(typed);
        query.read_last_word_as_prefix();
        let tags = Tags { before: before.to_owned(), after: after.to_owned(), ellipsis: "…".to_owned() };
        work(&Marker::new(&QueryWords::new(query.plan().words), &tags))
    }

    #[test]
    fn words_are_marked_whole_and_a_prefix_as_far_as_it_is_typed() {
        let highlight = |text| with_marker("chair kuh", "[", "]", |marker| marker.highlight(text));
        let expected = json!({"value": "[Chairs], [Küh]lbox", "matchLevel": "full", "matchedWords": ["chair", "kuh"],
            "fullyHighlighted": false});
        assert_eq!(highlight("Chairs, Kühlbox"), expected);
        assert_eq!(highlight("Chair!")["matchLevel"], "partial");
        assert_eq!(highlight("Chair!")["fullyHighlighted"], true);
        assert_eq!(highlight("Sofa"), json!({"value": "Sofa", "matchLevel": "none", "matchedWords": []}));
    }

    #[test]
    fn text_is_escaped_only_between_html_tags_and_cannot_forge_a_placeholder() {
        let marked = |before, after, text| with_marker("saw", before, after, |marker| marker.marked(text));
        assert_eq!(marked("<em>", "</em>", "<b>Saw</b> & 'co'"), "&lt;b&gt;<em>Saw</em>&lt;/b&gt; &amp; &#39;co&#39;");
        assert_eq!(marked("{{", "}}", "<b>Saw</b> & {{co"), "<b>{{Saw}}</b> & {\u{2060}{co");
    }

    #[test]
    fn a_snippet_lies_around_the_first_match() {
        let text = " one two три four\n\nfive six seven ";
        for (typed, words, expected) in [
            ("four", 3, "…три [four]\n\nfive…"),
            ("seven", 2, "…six [seven] "),
            ("три", 1, "…[три]…"),
            ("eight", 2, " one two…"),
            ("two", 7, " one [two] три four\n\nfive six seven "),
        ] {
            assert_eq!(with_marker(typed, "[", "]", |marker| marker.snippet(text, words))["value"], expected);
        }
    }
}
