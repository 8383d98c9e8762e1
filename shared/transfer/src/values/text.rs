//! Cleans a cell's text of HTML, control characters and stray spaces.

use html5gum::{Token, Tokenizer};
use unicode_normalization::UnicodeNormalization;

const BLOCKS: &[&str] = &[
    "p",
    "div",
    "li",
    "ul",
    "ol",
    "dt",
    "dd",
    "tr",
    "table",
    "blockquote",
    "section",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
];
const UNSHOWN: &[&str] = &["script", "style", "title", "template"];
/// The blocks that have no content and no end tag.
const BREAKS: &[&str] = &["br", "hr"];
/// `size <M>` and `a < b` are not HTML, so it takes one of these to count as such.
const SURE_SIGNS: &[&str] = &["</", "<br", "<p>", "<p ", "<li>", "<img ", "<hr", "<div", "<!--", "<meta "];

/// For comparing and parsing: lower case, plain digits and single plain spaces.
pub fn folded(text: &str) -> String {
    let text = if text.is_ascii() { text.to_lowercase() } else { text.nfkc().collect::<String>().to_lowercase() };
    single_spaced(&text)
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// For storing: trimmed and composed, with one kind of line end and no invisible leftovers.
pub fn tidy(text: &str) -> String {
    let text = text.trim();
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.to_owned();
    }
    let text = without_colours(text).replace("\r\n", "\n");
    let letters = text.nfc().filter_map(|letter| match letter {
        '\r' | '\n' | '\u{b}' => Some('\n'),
        '\t' | '\u{a0}' => Some(' '),
        '\u{feff}' | '\u{200b}' => None,
        letter => Some(letter).filter(|letter| !letter.is_control()),
    });
    letters.collect::<String>().trim().to_owned()
}

/// Drops a terminal's colour codes, which would otherwise leave `[32m` behind.
fn without_colours(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    let start = parts.next().unwrap_or_default();
    let rest = parts.map(|part| part.trim_start_matches(|mark: char| mark.is_ascii_digit() || mark == ';'));
    std::iter::once(start).chain(rest.map(|part| part.strip_prefix('m').unwrap_or(part))).collect()
}

/// Like [`tidy`], and HTML becomes the text that a browser would show.
pub fn plain(text: &str) -> String {
    // Feeds often escape their HTML once too often.
    let is_escaped =
        !text.contains('<') && ["&lt;/p&gt;", "&lt;br", "&lt;/li&gt;"].iter().any(|tag| text.contains(tag));
    let unescaped = is_escaped.then(|| without_entities(text));
    let text = unescaped.as_deref().unwrap_or(text);
    let lower = if text.contains('<') { text.to_ascii_lowercase() } else { String::new() };
    if SURE_SIGNS.iter().any(|sign| lower.contains(sign)) {
        // If no tag marks paragraphs, all line ends are kept. Otherwise those outside the paragraphs are.
        let has_blocks = ["<p", "<div", "<br"].iter().any(|tag| lower.contains(tag));
        let shown = shown_text(text, !has_blocks);
        let lines = shown.lines().map(single_spaced).filter(|line| !line.is_empty());
        return tidy(&lines.collect::<Vec<_>>().join("\n"));
    }
    tidy(&without_entities(text))
}

fn shown_text(html: &str, keeps_line_ends: bool) -> String {
    let mut shown = String::new();
    let mut is_hidden = false;
    let mut open_blocks = 0_usize;
    for Ok(token) in Tokenizer::new(html) {
        let (name, opens) = match &token {
            Token::StartTag(tag) => (String::from_utf8_lossy(&tag.name), !tag.self_closing),
            Token::EndTag(tag) => (String::from_utf8_lossy(&tag.name), false),
            Token::String(text) if !is_hidden => {
                let text = String::from_utf8_lossy(text);
                let line_end = if keeps_line_ends || open_blocks == 0 { '\n' } else { ' ' };
                shown.extend(text.chars().map(|letter| if letter == '\n' { line_end } else { letter }));
                continue;
            }
            _ => continue,
        };
        match &*name {
            "td" | "th" => shown.push(' '),
            name if BREAKS.contains(&name) => shown.push('\n'),
            name if BLOCKS.contains(&name) => {
                open_blocks = if opens { open_blocks + 1 } else { open_blocks.saturating_sub(1) };
                shown.push('\n');
            }
            name if UNSHOWN.contains(&name) => is_hidden = opens,
            _ => {}
        }
    }
    shown
}

/// Decodes `&amp;` and other entities, but only with their semicolon, so that `?a=1&copy=2` stays.
pub fn without_entities(text: &str) -> String {
    let mut parts = text.split('&');
    let mut decoded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'#');
        match part.split_once(';').filter(|(name, _)| is_name(name)) {
            Some((name, rest)) => decoded.extend([&shown_text(&format!("&{name};"), true), rest]),
            None => decoded.extend(["&", part]),
        }
    }
    decoded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn html_becomes_what_a_browser_shows() {
        let html = "<style>p{}</style><p>Oak &amp;\n <b>ash</b>&nbsp;table</p><ul><li>4&times;2 m</li><li>oiled</ul>";
        assert_eq!(plain(html), "Oak & ash table\n4×2 m\noiled");
        assert_eq!(plain("<b>Oak</b>\nand ash"), "Oak\nand ash");
        assert_eq!(plain("Oak\n40 cm<p>Oil it\nyearly.</p>Ash\n50 cm"), "Oak\n40 cm\nOil it yearly.\nAsh\n50 cm");
        assert_eq!(plain("&lt;p&gt;Oak&lt;/p&gt;&lt;p&gt;Ash&lt;/p&gt;"), "Oak\nAsh");
    }

    #[test]
    fn text_that_only_looks_like_html_stays() {
        for text in ["size <M> or 3 < 4", "R&D; see ?a=1&copy=2", "one\n\ntwo"] {
            assert_eq!(plain(text), text);
        }
        assert_eq!(plain("Salt &amp; pepper <3"), "Salt & pepper <3");
    }

    #[test]
    fn leftovers_are_dropped() {
        assert_eq!(tidy(" Cafe\u{301}\u{a0}table\r\n\x1b[1;32msmall\0"), "Café table\nsmall");
    }
}
