//! The jobs that delete photos. Their kinds and fields are a released format.

use std::sync::Arc;

use jiff::Timestamp;
use nearby_domain::events::ListingsChanged;
use nearby_domain::ids::PhotoId;
use nearby_domain::message::Payload;
use nearby_domain::photo::{ErasePhoto, Photo, PhotoFile, PhotoUse, UNUSED_KEPT_FOR};
use nearby_jobs::{Job, JobError, Outbox, Registry};
use nearby_store::listings::listing_key;
use nearby_store::photos::{UploadedPhoto, photo_key, uses_of};
use nearby_store::{Record, StoreError, Stored, Transaction, retry_on_conflict};
use serde::{Deserialize, Serialize};

use crate::PhotoFiles;

/// A job that is given more hands the rest to a new one, and so stays within its time.
const USES_IN_A_JOB: usize = 100;

/// What the photo jobs work with.
pub struct PhotoContext {
    pub outbox: Outbox,
    /// Without it, a job that has to delete a file fails and is kept.
    pub files: Option<Arc<dyn PhotoFiles>>,
}

pub fn registry() -> Registry<PhotoContext> {
    Registry::default()
        .on(|event: ListingsChanged| {
            (!event.ended_photo_uses.is_empty()).then_some(ReleasePhotos { uses: event.ended_photo_uses })
        })
        .job::<ExpirePhoto>()
        .job::<Erasure>()
}

/// Has the photo deleted a day after its `released_at`, unless a listing shows it then.
pub fn schedule_expiry(transaction: &mut Transaction, photo: &Photo) {
    let job = ExpirePhoto { id: photo.id, released_at: photo.released_at };
    transaction.schedule(&job, photo.released_at + UNUSED_KEPT_FOR);
}

#[derive(Serialize, Deserialize)]
struct ReleasePhotos {
    uses: Vec<PhotoUse>,
}

impl Payload for ReleasePhotos {
    const KIND: &'static str = "release_photos";
}

impl Job<PhotoContext> for ReleasePhotos {
    async fn run(mut self, context: &PhotoContext) -> Result<(), JobError> {
        let outbox = &context.outbox;
        let rest = self.uses.split_off(self.uses.len().min(USES_IN_A_JOB));
        for ended in self.uses {
            retry_on_conflict(|| release(outbox, ended)).await?;
        }
        if rest.is_empty() { Ok(()) } else { enqueue(outbox, &Self { uses: rest }).await }
    }
}

async fn release(outbox: &Outbox, ended: PhotoUse) -> Result<(), StoreError> {
    let store = outbox.store();
    let listing = store.listing(ended.listing_id).await?;
    if listing.as_ref().is_some_and(|listing| listing.value.content.photos().contains(&ended.photo_id)) {
        return Ok(());
    }
    let mut transaction = Transaction::default();
    transaction.require(listing_key(ended.listing_id), listing.map(|listing| listing.revision));
    transaction.delete(ended.key());
    if let Some(Stored { value, revision }) = store.get::<Photo>(&photo_key(ended.photo_id)).await? {
        let photo = Photo { released_at: nearby_domain::now(), ..value };
        transaction.replace(&photo, Some(revision));
        schedule_expiry(&mut transaction, &photo);
    }
    outbox.commit(transaction).await
}

#[derive(Serialize, Deserialize)]
struct ExpirePhoto {
    id: PhotoId,
    /// If the photo has another, a later job of this kind is scheduled.
    released_at: Timestamp,
}

impl Payload for ExpirePhoto {
    const KIND: &'static str = "expire_photo";
}

impl Job<PhotoContext> for ExpirePhoto {
    async fn run(self, context: &PhotoContext) -> Result<(), JobError> {
        let outbox = &context.outbox;
        // The uses are read first: a release that ends the last of them moves `released_at` in the same write.
        let is_shown = !outbox.store().keys(&uses_of(self.id), 1).await?.is_empty();
        let photo = outbox.store().get::<Photo>(&photo_key(self.id)).await?;
        // Without a record there may still be files, if the upload ended after its user's erasure.
        if photo.is_some_and(|photo| is_shown || photo.value.released_at != self.released_at) {
            return Ok(());
        }
        delete(context, self.id).await
    }
}

/// Runs [`ErasePhoto`], which the market enqueues without knowing of files.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Erasure(ErasePhoto);

impl Payload for Erasure {
    const KIND: &'static str = ErasePhoto::KIND;
}

impl Job<PhotoContext> for Erasure {
    async fn run(self, context: &PhotoContext) -> Result<(), JobError> {
        let outbox = &context.outbox;
        delete(context, self.0.id).await?;
        let uses = outbox.store().list::<PhotoUse>(&uses_of(self.0.id), USES_IN_A_JOB).await?;
        for shown in &uses {
            retry_on_conflict(|| take_out_of_listing(outbox, shown.value)).await?;
        }
        if uses.len() < USES_IN_A_JOB { Ok(()) } else { enqueue(outbox, &self).await }
    }
}

/// An organization's listing outlives its author, and must not keep an address that leads nowhere.
async fn take_out_of_listing(outbox: &Outbox, shown: PhotoUse) -> Result<(), StoreError> {
    let mut transaction = Transaction::default();
    transaction.delete(shown.key());
    let stored = outbox.store().listing(shown.listing_id).await?;
    if let Some(before) = stored.filter(|stored| stored.value.content.photos().contains(&shown.photo_id)) {
        let mut listing = before.value.clone();
        listing.content.remove_photo(shown.photo_id);
        listing.version += 1;
        transaction.save_listing_without_alerts(&listing, &before);
    }
    outbox.commit(transaction).await
}

/// The files go first, so that none is ever left without a record.
async fn delete(context: &PhotoContext, id: PhotoId) -> Result<(), JobError> {
    let no_files = || JobError::Failed("this worker has no bucket or folder of photos".to_owned());
    let files = context.files.as_ref().ok_or_else(no_files)?;
    for file in PhotoFile::ALL {
        files.delete(id, file).await?;
    }
    let outbox = &context.outbox;
    let Some(photo) = outbox.store().get::<Photo>(&photo_key(id)).await? else { return Ok(()) };
    let mut transaction = Transaction::default();
    transaction.delete(photo.value.key());
    transaction.delete(UploadedPhoto::of(&photo.value).key());
    Ok(outbox.commit(transaction).await?)
}

async fn enqueue(outbox: &Outbox, rest: &impl Payload) -> Result<(), JobError> {
    let mut transaction = Transaction::default();
    transaction.enqueue(rest);
    Ok(outbox.commit(transaction).await?)
}
