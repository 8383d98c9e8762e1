//! The jobs that end what nobody answered in time: a booking request, or an organization left to invited users.

use nearby_jobs::{Job, JobError, Outbox};
use nearby_store::{StoreError, Stored, Transaction, retry_on_conflict};

use crate::bookings::{BookingRecord, BookingRole, BookingStatus, LapseBooking, booking_key};
use crate::organizations::{self, LapseOrganization};

impl<C: AsRef<Outbox> + Sync> Job<C> for LapseBooking {
    async fn run(self, context: &C) -> Result<(), JobError> {
        Ok(retry_on_conflict(|| lapse_booking(&self, context.as_ref())).await?)
    }
}

async fn lapse_booking(job: &LapseBooking, outbox: &Outbox) -> Result<(), StoreError> {
    let stored = outbox.store().get::<BookingRecord>(&booking_key(job.id)).await?;
    let unanswered = stored.filter(|stored| stored.value.status == BookingStatus::Requested);
    let Some(Stored { value: mut booking, revision }) = unanswered else { return Ok(()) };
    let mut transaction = Transaction::default();
    booking.lapsed = true;
    booking.move_to(outbox.store(), &mut transaction, BookingStatus::Declined, BookingRole::Customer).await?;
    transaction.replace(&booking, Some(revision));
    outbox.commit(transaction).await
}

impl<C: AsRef<Outbox> + Sync> Job<C> for LapseOrganization {
    async fn run(self, context: &C) -> Result<(), JobError> {
        Ok(retry_on_conflict(|| lapse_organization(&self, context.as_ref())).await?)
    }
}

async fn lapse_organization(job: &LapseOrganization, outbox: &Outbox) -> Result<(), StoreError> {
    let stored = outbox.store().organization(&job.id).await?;
    let Some(unclaimed) = stored.filter(|stored| stored.value.accepted_members().next().is_none()) else {
        return Ok(());
    };
    let mut transaction = Transaction::default();
    organizations::erase(&mut transaction, &unclaimed);
    outbox.commit(transaction).await
}
