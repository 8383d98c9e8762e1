//! The settings for e-mail, which goes through SES if there is a sender.

use std::num::NonZeroU32;

use nearby_mail::transport::{Ses, SesSettings};
use nearby_mail::{Mailer, Sender};

use crate::clients::Aws;
use crate::settings::HttpUrl;

impl Aws {
    pub fn mail_sender(&self) -> anyhow::Result<Option<Sender>> {
        self.settings.optional("NEARBY_MAIL_FROM")
    }

    pub fn mailer(&self) -> anyhow::Result<Option<Mailer>> {
        let settings = &self.settings;
        let sender = self.mail_sender()?;
        let endpoint =
            settings.optional::<HttpUrl>("AWS_ENDPOINT_URL_SESV2")?.or(settings.optional("AWS_ENDPOINT_URL")?);
        let ses = SesSettings {
            endpoint: endpoint.map(|url| url.0),
            region: self.region.clone(),
            credentials: self.credentials.clone(),
            configuration_set: settings.optional("NEARBY_MAIL_CONFIGURATION_SET")?,
            mails_per_second: settings.optional("NEARBY_MAIL_RATE")?.map_or(1, NonZeroU32::get),
        };
        let delay = settings.optional("NEARBY_MAIL_DELAY")?.unwrap_or(Mailer::DEFAULT_MESSAGE_DELAY_SECONDS);
        let Some(sender) = sender else { return Ok(None) };
        let site = settings.required("NEARBY_PUBLIC_URL")?;
        Ok(Some(Mailer::new(Ses::new(ses, self.cache_table()?), sender, site, delay)))
    }
}
