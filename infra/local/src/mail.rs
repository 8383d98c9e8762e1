//! The settings of `nearby serve` for e-mail.

use anyhow::Context;
use nearby_mail::transport::Smtp;
use nearby_mail::{Mailer, PublicUrl, Sender};

#[derive(Debug, clap::Args)]
pub struct MailArgs {
    /// Send e-mail through this server: smtps://USER:PASSWORD@HOST, smtp://USER:PASSWORD@HOST?tls=required, or without
    /// TLS smtp://HOST:PORT
    #[arg(long, env = "NEARBY_SMTP_URL", hide_env_values = true, requires = "mail_from", value_name = "URL")]
    smtp_url: Option<String>,
    /// Who e-mails come from: an address, or `Name <address>`
    #[arg(long, env = "NEARBY_MAIL_FROM", requires = "smtp_url", value_name = "ADDRESS")]
    mail_from: Option<Sender>,
    /// How long a message must stay unread before it is mailed
    #[arg(long, env = "NEARBY_MAIL_DELAY", default_value_t = Mailer::DEFAULT_MESSAGE_DELAY_SECONDS, value_name = "SECONDS")]
    mail_delay: u16,
}

impl MailArgs {
    /// It does not call the server, which may be down just now.
    pub fn mailer(&self, site: PublicUrl) -> anyhow::Result<Option<Mailer>> {
        let (Some(url), Some(sender)) = (&self.smtp_url, &self.mail_from) else { return Ok(None) };
        // The error must not quote the URL, which may hold a password.
        let smtp = Smtp::new(url).context("--smtp-url must be like smtps://USER:PASSWORD@HOST or smtp://HOST:PORT")?;
        Ok(Some(Mailer::new(smtp, sender.clone(), site, self.mail_delay)))
    }
}
