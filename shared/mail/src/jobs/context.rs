//! What the mail jobs work with.

use std::sync::Arc;

use nearby_jobs::Outbox;

use crate::mailer::Mailer;

pub struct MailContext {
    pub outbox: Outbox,
    /// Without one, nothing is sent.
    pub mailer: Option<Arc<Mailer>>,
}
