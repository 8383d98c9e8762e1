//! The job that frees the time of a request that nobody answered.

use nearby_domain::message::Payload;
use nearby_jobs::{Job, JobError, Outbox};
use nearby_store::{StoreError, Stored, Transaction, retry_on_conflict};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::bookings::{BookingRecord, BookingRole, BookingStatus, booking_key};

#[derive(Serialize, Deserialize)]
pub(crate) struct LapseBooking {
    pub id: Uuid,
}

impl Payload for LapseBooking {
    const KIND: &'static str = "lapse_booking";
}

impl<C: AsRef<Outbox> + Sync> Job<C> for LapseBooking {
    async fn run(self, context: &C) -> Result<(), JobError> {
        Ok(retry_on_conflict(|| self.lapse(context.as_ref())).await?)
    }
}

impl LapseBooking {
    async fn lapse(&self, outbox: &Outbox) -> Result<(), StoreError> {
        let stored = outbox.store().get::<BookingRecord>(&booking_key(self.id)).await?;
        let unanswered = stored.filter(|stored| stored.value.status == BookingStatus::Requested);
        let Some(Stored { value: mut booking, revision }) = unanswered else { return Ok(()) };
        let mut transaction = Transaction::default();
        booking.lapsed = true;
        booking.move_to(outbox.store(), &mut transaction, BookingStatus::Declined, BookingRole::Customer).await?;
        transaction.replace(&booking, Some(revision));
        outbox.commit(transaction).await
    }
}
