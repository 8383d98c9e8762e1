//! The pages behind the links to confirm and to unsubscribe. They need neither a sign-in nor scripts.

use nearby_market_core::mail::{Language, MailKind};

use crate::html::{self, BUTTON_STYLE, escape};
use crate::{links, texts};

/// Allows these pages their inline styles and their form, and nothing else.
pub const CONTENT_SECURITY_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

#[derive(Clone, Copy, Debug)]
pub enum Page {
    Confirmed,
    /// Asks first, because mail filters open links.
    AskToUnsubscribe(MailKind),
    Unsubscribed(MailKind),
    DeadLink,
}

impl Page {
    pub fn html(self, language: Language) -> String {
        let texts = texts::of(language);
        let (title, text) = match self {
            Self::Confirmed => (texts.confirmed_title, texts.confirmed_text),
            Self::AskToUnsubscribe(kind) => (texts.unsubscribe_question, (texts.kind)(kind)),
            Self::Unsubscribed(kind) => (texts.unsubscribed_title, (texts.kind)(kind)),
            Self::DeadLink => (texts.dead_link_title, texts.dead_link_text),
        };
        let mut body = format!("<p>{}</p>\n", escape(text));
        if matches!(self, Self::AskToUnsubscribe(_)) {
            let label = escape(texts.unsubscribe);
            body += &format!("<form method=\"post\"><button style=\"{BUTTON_STYLE}\">{label}</button></form>\n");
        }
        body += &format!("<p>{}</p>\n", html::link(texts.settings, links::SETTINGS));
        html::document(language.name(), title, &body)
    }
}
