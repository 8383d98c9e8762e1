//! Users' e-mail addresses and settings. The crate `nearby-mail` writes and sends the mails.

mod account;
mod address_history;
mod settings;

pub use account::{AddressStatus, MailAccount, MailAddress, partition};
pub use address_history::AddressHistory;
pub use settings::{Language, MailKind, MailSettings, MatchMails};
