//! The job that sends a draft. The draft is deleted only once the server has taken the mail, so none is lost.

use jiff::{SignedDuration, Timestamp};
use nearby_domain::message::Payload;
use nearby_jobs::{Job, JobError, Outbox};
use nearby_market_core::mail::{MailAccount, MailAddress};
use nearby_store::{Key, Record, Store, StoreError, Stored, Transaction, retry_on_conflict};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::context::MailContext;
use super::ending::{EndAddress, EndingCause};
use crate::content;
use crate::draft::Draft;
use crate::mailer::{Mailer, SEND_TIMEOUT};
use crate::render::Letter;
use crate::transport::SendError;

/// Longer than a send may take. After a crash, the mail waits this long.
const CLAIMED_FOR: SignedDuration = SignedDuration::from_secs(SEND_TIMEOUT.as_secs() as i64 + 10);

#[derive(Serialize, Deserialize)]
pub(super) struct SendMail {
    pub address_id: Uuid,
    pub draft_id: Uuid,
}

impl Payload for SendMail {
    const KIND: &'static str = "send_mail";
}

impl Job<MailContext> for SendMail {
    async fn run(self, context: &MailContext) -> Result<(), JobError> {
        let Some(mailer) = context.mailer.as_deref() else { return Ok(()) };
        let outbox = &context.outbox;
        let Some(account) = MailAccount::with_address_id(outbox.store(), self.address_id).await? else { return Ok(()) };
        let key = Draft::key_of(&account.value.user_id, self.draft_id);
        if outbox.store().get::<Draft>(&key).await?.is_none() {
            return Ok(());
        }
        mailer.transport.wait_for_turn().await?;
        let Some(draft) = retry_on_conflict(|| claim(outbox, &key)).await? else { return Ok(()) };

        let mut transaction = Transaction::default();
        match deliver(outbox.store(), mailer, &account.value, &draft).await {
            Ok(()) => {}
            Err(SendError::NoSuchRecipient) => {
                transaction.enqueue(&EndAddress { address_id: self.address_id, cause: EndingCause::Bounce });
            }
            Err(error) => {
                // If this fails too, the claim runs out by itself.
                release(outbox, &draft).await.ok();
                return Err(error.into());
            }
        }
        transaction.delete(key);
        Ok(outbox.commit(transaction).await?)
    }
}

impl From<SendError> for JobError {
    fn from(error: SendError) -> Self {
        match error {
            SendError::Unavailable(cause) => Self::Unavailable(cause),
            SendError::Refused(cause) => Self::Failed(cause),
            SendError::NoSuchRecipient => Self::Failed("the recipient does not exist".to_owned()),
        }
    }
}

/// Keeps a second copy of the job from sending the mail too. `None` if it has been sent.
async fn claim(outbox: &Outbox, key: &Key) -> Result<Option<Draft>, JobError> {
    let Some(Stored { value: mut draft, revision }) = outbox.store().get::<Draft>(key).await? else { return Ok(None) };
    let now = nearby_domain::now();
    if draft.claimed_until > Some(now) {
        return Err(JobError::Unavailable("another worker is sending this mail".to_owned()));
    }
    draft.claimed_until = Some(now + CLAIMED_FOR);
    let mut transaction = Transaction::default();
    transaction.replace(&draft, Some(revision));
    outbox.commit(transaction).await?;
    Ok(Some(draft))
}

async fn release(outbox: &Outbox, claimed: &Draft) -> Result<(), StoreError> {
    let stored = outbox.store().get::<Draft>(&claimed.key()).await?;
    let Some(ours) = stored.filter(|stored| stored.value.claimed_until == claimed.claimed_until) else { return Ok(()) };
    let mut transaction = Transaction::default();
    transaction.replace(&Draft { claimed_until: Some(Timestamp::UNIX_EPOCH), ..ours.value }, Some(ours.revision));
    outbox.commit(transaction).await
}

/// Sends nothing if the user no longer wants the mail, or nothing is left to say.
async fn deliver(store: &Store, mailer: &Mailer, account: &MailAccount, draft: &Draft) -> Result<(), SendError> {
    let Some(address) = account.recipient_of(draft.kind) else { return Ok(()) };
    let letter = write(store, mailer, account, address, draft).await;
    let Some(letter) = letter.map_err(|error| SendError::Unavailable(error.to_string()))? else { return Ok(()) };
    mailer.send(draft.id, address, &letter).await?;
    tracing::info!(target: "job", id = %draft.id, "mail sent");
    Ok(())
}

async fn write(
    store: &Store,
    mailer: &Mailer,
    account: &MailAccount,
    address: &MailAddress,
    draft: &Draft,
) -> Result<Option<Letter>, StoreError> {
    let language = account.settings.language;
    let Some(kind) = draft.kind else { return Ok(Some(Letter::confirmation(&mailer.site, address, language))) };
    let entries = content::entries(store, account, &draft.topics).await?;
    let has_news = !entries.is_empty() || draft.omitted > 0;
    Ok(has_news.then(|| Letter::news(&mailer.site, address, language, kind, &entries, draft.omitted)))
}
