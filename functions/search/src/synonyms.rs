//! The synonyms in force, and the admin's routes to set them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Json;
use axum::extract::State;
use nearby_domain::synonyms::{Synonyms, SynonymsInput};
use nearby_domain::{Code, Problem, limits};
use nearby_http::respond::to_json;
use nearby_http::{Admin, ApiResult, JsonBody};
use nearby_store::singletons::synonyms_key;
use nearby_store::{Store, Stored, Transaction};
use nearby_text::Thesaurus;
use parking_lot::Mutex;

use crate::SearchApp;

/// A slow table must not hold searches up: they go on with the synonyms that they have.
const READ_TIMEOUT: Duration = Duration::from_millis(300);
/// With none yet, or with ones that are known to be outdated, they wait longer.
const FIRST_READ_TIMEOUT: Duration = Duration::from_secs(3);
const RETRY_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Loaded {
    pub thesaurus: Thesaurus,
    /// Part of each cache key, so that no cached answer outlives its synonyms.
    pub revision: Option<u64>,
}

pub struct CurrentSynonyms {
    kept_for: Duration,
    /// With the time at which to read them again.
    state: Mutex<(Arc<Loaded>, Option<Instant>)>,
    reading: tokio::sync::Mutex<()>,
}

impl CurrentSynonyms {
    pub fn new(kept_for: Duration) -> Self {
        Self { kept_for, state: Mutex::default(), reading: tokio::sync::Mutex::default() }
    }

    pub async fn get(&self, store: &Store) -> Arc<Loaded> {
        let is_due = || self.state.lock().1.is_none_or(|due| due <= Instant::now());
        if is_due() {
            let _reading = self.reading.lock().await;
            if is_due() {
                self.read(store).await;
            }
        }
        self.state.lock().0.clone()
    }

    async fn read(&self, store: &Store) {
        let patience = if self.state.lock().1.is_none() { FIRST_READ_TIMEOUT } else { READ_TIMEOUT };
        let Ok(Ok(stored)) = tokio::time::timeout(patience, store.get::<Synonyms>(&synonyms_key())).await else {
            tracing::warn!("the synonyms could not be read");
            self.state.lock().1 = Some(Instant::now() + RETRY_AFTER);
            return;
        };
        let mut loaded = self.state.lock().0.clone();
        if stored.as_ref().map(|stored| stored.revision.0) != loaded.revision {
            let load =
                |Stored { value, revision }| Loaded { thesaurus: Thesaurus::new(&value), revision: Some(revision.0) };
            loaded = Arc::new(stored.map(load).unwrap_or_default());
        }
        *self.state.lock() = (loaded, Some(Instant::now() + self.kept_for));
    }

    async fn read_again(&self) {
        let _reading = self.reading.lock().await;
        self.state.lock().1 = None;
    }
}

/// The synonyms
#[utoipa::path(get, path = "/admin/synonyms", tag = "admin", security(("bearer" = [])), responses(
    (status = 200, description = "Every rule.", body = Synonyms),
))]
pub async fn get_synonyms(State(state): State<SearchApp>, _: Admin) -> ApiResult<Json<Synonyms>> {
    Ok(Json(state.app.store().get(&synonyms_key()).await?.map(|stored| stored.value).unwrap_or_default()))
}

/// Replace the synonyms
///
/// They are in force within two seconds, without a reindex.
#[utoipa::path(put, path = "/admin/synonyms", tag = "admin", security(("bearer" = [])), request_body = SynonymsInput, responses(
    (status = 200, description = "Every rule.", body = Synonyms),
))]
pub async fn put_synonyms(
    State(state): State<SearchApp>,
    _: Admin,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<Synonyms>> {
    let synonyms = Synonyms::read(body)?;
    if to_json(&synonyms).len() > limits::LISTING_BYTES {
        let message = format!("The synonyms may have at most {} bytes as JSON.", limits::LISTING_BYTES);
        return Err(Problem::new(Code::TooLarge, message).into());
    }
    let mut transaction = Transaction::default();
    transaction.put(&synonyms);
    state.app.outbox.commit(transaction).await?;
    state.synonyms.read_again().await;
    Ok(Json(synonyms))
}
