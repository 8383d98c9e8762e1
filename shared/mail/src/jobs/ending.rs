//! The job that stops all mail to an address after a bounce or a complaint.

use nearby_domain::message::Payload;
use nearby_jobs::{Job, JobError, Outbox};
use nearby_market_core::mail::{AddressHistory, AddressStatus, MailAccount};
use nearby_store::{StoreError, Stored, Transaction, retry_on_conflict};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::context::MailContext;

/// On AWS, the rules under `mail` in infra/stack.yaml write this job from the events of SES.
#[derive(Serialize, Deserialize)]
pub(super) struct EndAddress {
    pub address_id: Uuid,
    pub cause: EndingCause,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum EndingCause {
    Bounce,
    Complaint,
}

impl Payload for EndAddress {
    const KIND: &'static str = "end_address";
}

impl Job<MailContext> for EndAddress {
    async fn run(self, context: &MailContext) -> Result<(), JobError> {
        Ok(retry_on_conflict(|| self.apply(&context.outbox)).await?)
    }
}

impl EndAddress {
    async fn apply(&self, outbox: &Outbox) -> Result<(), StoreError> {
        let stored = MailAccount::with_address_id(outbox.store(), self.address_id).await?;
        let Some(Stored { value: mut account, revision }) = stored else { return Ok(()) };
        let Some(address) = &mut account.address else { return Ok(()) };
        address.status = match self.cause {
            EndingCause::Bounce => AddressStatus::Bounced,
            EndingCause::Complaint => AddressStatus::Complained,
        };
        let mut transaction = Transaction::default();
        AddressHistory::note_refusal(&mut transaction, &address.text);
        transaction.replace(&account, Some(revision));
        outbox.commit(transaction).await
    }
}
