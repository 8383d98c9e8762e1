//! Sends through an SMTP server.

use async_trait::async_trait;
use lettre::transport::smtp::Error;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use uuid::Uuid;

use super::{SendError, Transport};

/// The enhanced status codes (RFC 3463, RFC 7505) that blame the recipient's address. A bare 550 may also mean that the
/// server does not relay for us, which must not end every user's address.
const BAD_RECIPIENT: [&str; 6] = ["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"];
const SIGN_IN_REFUSED: [u16; 4] = [530, 534, 535, 538];

pub struct Smtp(AsyncSmtpTransport<Tokio1Executor>);

impl Smtp {
    /// `smtps://` is TLS, `smtp://...?tls=required` is STARTTLS, and `smtp://` alone is plain text.
    pub fn new(url: &str) -> anyhow::Result<Self> {
        Ok(Self(AsyncSmtpTransport::<Tokio1Executor>::from_url(url)?.build()))
    }
}

#[async_trait]
impl Transport for Smtp {
    async fn send(&self, message: &Message, _: Uuid) -> Result<(), SendError> {
        let sent = self.0.send_raw(message.envelope(), &message.formatted()).await;
        sent.map(drop).map_err(|error| classify(&error))
    }
}

fn classify(error: &Error) -> SendError {
    let Some(code) = error.status().map(u16::from) else {
        return SendError::Unavailable(format!("the mail server cannot be used: {error}"));
    };
    let reply = std::error::Error::source(error).map(ToString::to_string).unwrap_or_default();
    let is_status = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let enhanced_status = reply.split_whitespace().next().filter(is_status).unwrap_or_default();
    let cause = format!("the mail server answered {code} {enhanced_status}").trim_end().to_owned();
    if error.is_transient() || SIGN_IN_REFUSED.contains(&code) {
        SendError::Unavailable(cause)
    } else if BAD_RECIPIENT.contains(&enhanced_status) {
        SendError::NoSuchRecipient
    } else {
        SendError::Refused(cause)
    }
}
