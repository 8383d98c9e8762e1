//! Turns a letter into a MIME message, and hands it to the transport.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use jiff::SignedDuration;
use lettre::Message;
use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart};
use nearby_market_core::mail::MailAddress;
use tokio::sync::Semaphore;
use uuid::Uuid;

use crate::address::Sender;
use crate::links::PublicUrl;
use crate::render::Letter;
use crate::transport::{SendError, Transport};

pub(crate) const SEND_TIMEOUT: Duration = Duration::from_secs(20);

pub struct Mailer {
    pub(crate) transport: Box<dyn Transport>,
    pub(crate) site: PublicUrl,
    pub(crate) message_delay: SignedDuration,
    sender: Sender,
    /// While the latest send has timed out, one mail at a time is tried, so that mails do not fill the pool.
    is_stalled: AtomicBool,
    trial: Semaphore,
}

impl Mailer {
    pub const DEFAULT_MESSAGE_DELAY_SECONDS: u16 = 60;

    /// A message is mailed if it is still unread after `message_delay_seconds`.
    pub fn new(
        transport: impl Transport + 'static,
        sender: Sender,
        site: PublicUrl,
        message_delay_seconds: u16,
    ) -> Self {
        Self {
            transport: Box::new(transport),
            site,
            message_delay: SignedDuration::from_secs(message_delay_seconds.into()),
            sender,
            is_stalled: AtomicBool::new(false),
            trial: Semaphore::new(1),
        }
    }

    /// Each try of one mail has the same `id`, by which many mail programs hide a second copy.
    pub(crate) async fn send(&self, id: Uuid, to: &MailAddress, letter: &Letter) -> Result<(), SendError> {
        let message = self.message(id, to, letter).map_err(|error| SendError::Refused(error.to_string()))?;
        let no_answer = || SendError::Unavailable(format!("the mail server does not answer within {SEND_TIMEOUT:?}"));
        let trial = self.is_stalled.load(Ordering::Relaxed).then(|| self.trial.try_acquire());
        let _trial = trial.transpose().map_err(|_| no_answer())?;
        let sent = tokio::time::timeout(SEND_TIMEOUT, self.transport.send(&message, to.id)).await;
        self.is_stalled.store(sent.is_err(), Ordering::Relaxed);
        sent.map_err(|_| no_answer())?
    }

    fn message(&self, id: Uuid, to: &MailAddress, letter: &Letter) -> anyhow::Result<Message> {
        let header = |name, value: &str| HeaderValue::new(HeaderName::new_from_ascii_str(name), value.to_owned());
        let mut builder = Message::builder()
            .from(self.sender.0.clone())
            .to(Mailbox::new(None, to.text.parse()?))
            .subject(&letter.subject)
            .message_id(Some(format!("<{id}@{}>", self.sender.0.email.domain())))
            .raw_header(header("Content-Language", letter.language.name()))
            // Keeps out-of-office replies away (RFC 3834).
            .raw_header(header("Auto-Submitted", "auto-generated"));
        if let Some(url) = &letter.unsubscribe_url {
            builder = builder
                .raw_header(header("List-Unsubscribe", &format!("<{url}>")))
                .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click"));
        }
        Ok(builder.multipart(MultiPart::alternative_plain_html(letter.text(), letter.html()))?)
    }
}
