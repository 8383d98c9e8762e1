//! Lays a mail out as text and as HTML. All users' text passes through [`one_line`] here, and is escaped for HTML.

use nearby_market_core::limits::CONFIRMATION_LINK_WORKS_FOR;
use nearby_market_core::mail::{Language, MailAddress, MailKind};

use crate::content::NewsItem;
use crate::html::{self, BUTTON_STYLE, MUTED_STYLE, escape};
use crate::links::{self, PublicUrl};
use crate::texts;

const SUBJECT_CHARS: usize = 120;
const LINE_CHARS: usize = 300;

enum Block {
    Paragraph(String),
    SmallPrint(&'static str),
    Link {
        label: String,
        url: String,
    },
    Button {
        label: &'static str,
        url: String,
    },
    /// A paragraph whose first line leads to a page.
    Item {
        title: String,
        note: String,
        url: String,
    },
}

pub(crate) struct Letter {
    pub language: Language,
    pub subject: String,
    pub unsubscribe_url: Option<String>,
    blocks: Vec<Block>,
}

impl Letter {
    /// It holds no user's text, since it may go to a stranger.
    pub fn confirmation(site: &PublicUrl, address: &MailAddress, language: Language) -> Self {
        let texts = texts::of(language);
        let blocks = vec![
            Block::Paragraph((texts.confirm_text)(CONFIRMATION_LINK_WORKS_FOR.as_hours())),
            Block::Button { label: texts.confirm, url: site.with_path(&links::confirm(address)) },
            Block::SmallPrint(texts.confirm_ignore),
        ];
        Self { language, subject: texts.confirm_subject.to_owned(), unsubscribe_url: None, blocks }
    }

    /// `omitted` counts the topics that the mail had no room for.
    pub fn news(
        site: &PublicUrl,
        address: &MailAddress,
        language: Language,
        kind: MailKind,
        entries: &[NewsItem],
        omitted: usize,
    ) -> Self {
        let texts = texts::of(language);
        let mut blocks = Vec::new();
        let subject = if let ([entry], 0) = (entries, omitted) {
            blocks.extend(entry.detail.as_deref().map(|detail| Block::Paragraph(one_line(detail, LINE_CHARS))));
            blocks.push(Block::Button { label: texts.open, url: site.with_path(&entry.path) });
            format!("{}: {}", entry.headline, entry.title)
        } else {
            blocks.extend(entries.iter().map(|entry| item(site, entry)));
            format!("{} ({})", (texts.kind)(kind), entries.len() + omitted)
        };
        if omitted > 0 {
            let path = if kind == MailKind::Invitations { links::ORGANIZATIONS } else { links::INBOX };
            blocks.push(Block::Link { label: (texts.more)(omitted), url: site.with_path(path) });
        }
        let unsubscribe_url = site.with_path(&links::unsubscribe(address, kind));
        blocks.extend([
            Block::SmallPrint(texts.why_sent),
            Block::Link { label: texts.unsubscribe.to_owned(), url: unsubscribe_url.clone() },
            Block::Link { label: texts.settings.to_owned(), url: site.with_path(links::SETTINGS) },
        ]);
        Self { language, subject: one_line(&subject, SUBJECT_CHARS), unsubscribe_url: Some(unsubscribe_url), blocks }
    }

    pub fn text(&self) -> String {
        let paragraphs = self.blocks.iter().map(|block| match block {
            Block::Paragraph(text) => format!("\n{text}\n"),
            Block::SmallPrint(text) => format!("\n-- \n{text}\n"),
            Block::Link { label, url } => format!("\n{label}:\n{url}\n"),
            Block::Button { label, url } => format!("\n{label}:\n{url}\n"),
            Block::Item { title, note, url } => format!("\n* {title}\n  {note}\n  {url}\n"),
        });
        format!("{}\n{}", self.subject, String::from_iter(paragraphs))
    }

    pub fn html(&self) -> String {
        let paragraphs = self.blocks.iter().map(|block| match block {
            Block::Paragraph(text) => format!("<p>{}</p>\n", escape(text)),
            Block::SmallPrint(text) => format!("<p style=\"margin-top:32px;{MUTED_STYLE}\">{}</p>\n", escape(text)),
            Block::Link { label, url } => format!("<p style=\"{MUTED_STYLE}\">{}</p>\n", html::link(label, url)),
            Block::Button { label, url } => {
                format!("<p><a href=\"{}\" style=\"{BUTTON_STYLE}\">{}</a></p>\n", escape(url), escape(label))
            }
            Block::Item { title, note, url } => format!("<p>{}<br>{}</p>\n", html::link(title, url), escape(note)),
        });
        html::document(self.language.name(), &self.subject, &String::from_iter(paragraphs))
    }
}

fn item(site: &PublicUrl, entry: &NewsItem) -> Block {
    let note = match &entry.detail {
        Some(detail) => format!("{} · {detail}", entry.headline),
        None => entry.headline.clone(),
    };
    let title = one_line(&entry.title, LINE_CHARS);
    Block::Item { title, note: one_line(&note, LINE_CHARS), url: site.with_path(&entry.path) }
}

/// Without line breaks, control characters, overrides of the writing direction, or what a mail program would decode as
/// an encoded word (RFC 2047).
fn one_line(text: &str, most_chars: usize) -> String {
    let is_gap =
        |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let words = Vec::from_iter(text.split(is_gap).filter(|word| !word.is_empty()));
    let line = words.join(" ").replace("=?", "= ?");
    match line.char_indices().nth(most_chars) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_becomes_one_short_line() {
        assert_eq!(one_line(" Saw\r\nBcc: x\u{0}\u{2028}\u{202e}y ", 50), "Saw Bcc: x y");
        assert_eq!(one_line("=?utf-8?q?=0A?=", 50), "= ?utf-8?q?=0A?=");
        assert_eq!(one_line("Велосипед", 4), "Вело…");
    }
}
