//! The ways that a mail leaves.

mod ses;
mod smtp;

use async_trait::async_trait;
use lettre::Message;
pub use ses::{Ses, SesSettings};
pub use smtp::Smtp;
use uuid::Uuid;

/// The texts go to the log and to dead jobs, so they hold a server's codes and never its words, which quote addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SendError {
    /// It may pass, or the operator can mend it: the server is down or busy, or refuses our sign-in.
    Unavailable(String),
    /// The server will not take this mail.
    Refused(String),
    NoSuchRecipient,
}

#[async_trait]
pub trait Transport: Send + Sync {
    /// Waits until the sending rate allows one more mail.
    async fn wait_for_turn(&self) -> Result<(), SendError> {
        Ok(())
    }

    /// `address_id` comes back with a later bounce or complaint, if the transport reports those.
    async fn send(&self, message: &Message, address_id: Uuid) -> Result<(), SendError>;
}
