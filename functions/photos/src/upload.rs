//! Takes a picture, and stores it upright and without metadata in two sizes.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use bytes::Bytes;
use jiff::SignedDuration;
use nearby_domain::ids::PhotoId;
use nearby_domain::photo::{Photo, PhotoFile};
use nearby_domain::{Actor, Code, Problem, limits, policy};
use nearby_http::{ApiError, ApiResult, App, User, read_bytes};
use nearby_photo_codec::{Refusal, Renditions};
use nearby_photos_core::schedule_expiry;
use nearby_store::photos::{UploadCount, UploadedPhoto};
use nearby_store::{Record, Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;

use crate::app::{PhotosApp, files_failed};

const DAY: SignedDuration = SignedDuration::from_hours(24);

#[derive(Serialize, ToSchema)]
pub struct UploadedImage {
    #[schema(value_type = String)]
    id: PhotoId,
    /// What goes into a listing's `images`: a path on this site, with the placeholder after a `#`.
    url: String,
    /// The path of the size for cards.
    thumbnail_url: String,
    /// Of the picture at `url`, in pixels.
    width: u32,
    height: u32,
    /// A blurred preview: a ThumbHash, in base64url.
    placeholder: String,
}

/// Upload a picture
///
/// The body is the file itself: a JPEG, PNG or WebP of at most 4 MB and 25 megapixels. It is stored upright and
/// without its metadata. A picture that no listing shows is deleted after a day.
#[utoipa::path(post, path = "/images", tag = "images", security(("bearer" = [])),
    request_body(content(("image/jpeg"), ("image/png"), ("image/webp"))),
    responses((status = 201, description = "It is stored.", body = UploadedImage)),
)]
pub async fn upload_image(State(app): State<PhotosApp>, User(actor): User, body: Body) -> ApiResult {
    let upload = read_bytes(body, limits::PHOTO_BYTES).await?;
    // A trial, so that someone who is over the limit costs no conversion.
    count_upload(&app.app, &actor, &mut Transaction::default()).await?;
    let Renditions { full, card, width, height, thumbhash } = convert(&app, upload).await?;

    // The record comes first, so that its expiry also removes the files of an upload that fails halfway.
    let id = PhotoId::fresh();
    retry_on_conflict(|| record_upload(&app.app, &actor, id)).await?;
    let put_full = app.files.put(id, PhotoFile::Full, full.into());
    let put_card = app.files.put(id, PhotoFile::Card, card.into());
    futures::try_join!(put_full, put_card).map_err(files_failed)?;

    let path = PhotoFile::Full.path(id);
    let placeholder = URL_SAFE_NO_PAD.encode(thumbhash);
    let url = format!("{path}#{placeholder}");
    let image = UploadedImage { id, url, thumbnail_url: PhotoFile::Card.path(id), width, height, placeholder };
    Ok((StatusCode::CREATED, [(header::LOCATION, path)], Json(image)).into_response())
}

async fn convert(app: &PhotosApp, upload: Bytes) -> ApiResult<Renditions> {
    let turn = app.conversions.clone().acquire_owned().await;
    // The turn goes with the work, which a client that hangs up does not stop.
    let converted = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        nearby_photo_codec::convert(&upload)
    });
    let panicked = |_| Err(Refusal::Damaged("it cannot be decoded".to_owned()));
    converted.await.unwrap_or_else(panicked).map_err(|refusal| {
        let code = match refusal {
            Refusal::OtherFormat(_) => Code::UnsupportedMediaType,
            Refusal::TooManyPixels { .. } => Code::TooLarge,
            Refusal::Empty | Refusal::Truncated | Refusal::Damaged(_) => Code::Invalid,
        };
        Problem::new(code, refusal.to_string()).at("image").into()
    })
}

async fn record_upload(app: &App, actor: &Actor, id: PhotoId) -> ApiResult<()> {
    let photo = Photo { id, user_id: actor.id.clone(), released_at: nearby_domain::now() };
    let mut transaction = Transaction::default();
    count_upload(app, actor, &mut transaction).await?;
    transaction.put(&photo);
    transaction.put(&UploadedPhoto::of(&photo));
    schedule_expiry(&mut transaction, &photo);
    Ok(app.outbox.commit(transaction).await?)
}

async fn count_upload(app: &App, actor: &Actor, transaction: &mut Transaction) -> ApiResult<()> {
    let Some(most) = policy::uploads_per_day(actor) else { return Ok(()) };
    let now = nearby_domain::now();
    let none_yet = UploadCount { user_id: actor.id.clone(), uploads: 0, until: now + DAY };
    let stored = app.store().get::<UploadCount>(&none_yet.key()).await?;
    let revision = stored.as_ref().map(|stored| stored.revision);
    let count = stored.map_or(none_yet, |stored| stored.value);
    if count.uploads >= most {
        let problem =
            Problem::new(Code::RateLimited, format!("You may upload {most} pictures a day. Try again later."));
        return Err(ApiError::from(problem).retry_after(count.until.duration_since(now).as_secs() + 1));
    }
    transaction.replace(&UploadCount { uploads: count.uploads + 1, ..count }, revision);
    Ok(())
}
