//! The admin's routes to read and set the synonyms.

use axum::Json;
use axum::extract::State;
use nearby_domain::synonyms::{Synonyms, SynonymsInput};
use nearby_domain::{Code, Problem, limits};
use nearby_http::respond::to_json;
use nearby_http::{Admin, ApiResult, JsonBody};
use nearby_store::Transaction;
use nearby_store::singletons::synonyms_key;

use crate::SearchApp;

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
