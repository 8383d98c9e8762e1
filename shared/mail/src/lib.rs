//! Writes Nearby's e-mails, and sends them by SMTP or Amazon SES.
//!
//! A write announces a topic to some users. One job gathers each user's topics into a draft, and a second sends the draft
//! when it is due, with the words that the records have by then. docs/email.md has the rules.

mod address;
mod content;
mod draft;
mod html;
pub mod jobs;
mod links;
mod mailer;
pub mod pages;
mod render;
mod series;
mod texts;
pub mod transport;

pub use address::{ADDRESS_CHARS, Sender, normalize_address};
pub use links::PublicUrl;
pub use mailer::Mailer;
