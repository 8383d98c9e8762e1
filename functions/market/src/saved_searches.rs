//! Searches that notify their owner of new matches.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use jiff::Timestamp;
use nearby_domain::ids::SavedSearchId;
use nearby_domain::input::Input;
use nearby_domain::input::rules::{AnyObject, Text};
use nearby_domain::limits::TITLE_CHARS;
use nearby_domain::{Code, Problem, UserId};
use nearby_http::{ApiResult, App, BASE_PATH, JsonBody, PageQuery, Segments, User};
use nearby_market_core::limits::SAVED_SEARCHES;
use nearby_market_core::matching::{Source, Watch, saved_by, saved_search_count};
use nearby_store::{Stored, Transaction, retry_on_conflict};
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

page_of!(SavedSearchPage, SavedSearch);

#[derive(Input)]
pub struct SavedSearchInput {
    #[input(Text(TITLE_CHARS))]
    name: String,
    /// Parameters of `GET /search`. A list stands for a parameter that is repeated.
    #[input(AnyObject("an object of search parameters, such as {\"q\": \"bike\"}"))]
    params: Map<String, Value>,
}

#[derive(Serialize, ToSchema)]
pub struct SavedSearch {
    id: String,
    name: String,
    /// Parameters of `GET /search`.
    #[schema(value_type = HashMap<String, Value>)]
    params: Map<String, Value>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

impl From<Watch> for SavedSearch {
    fn from(Watch { source, name, params, created_at, .. }: Watch) -> Self {
        let id = match source {
            Source::Search(id) => id.to_string(),
            Source::Wanted(id) => id.to_string(),
        };
        Self { id, name, params, created_at }
    }
}

/// Save a search
///
/// From now on you are notified, once a listing, when a new or changed one has every word and passes the filters.
#[utoipa::path(post, path = "/me/saved-searches", tag = "alerts", security(("bearer" = [])), request_body = SavedSearchInput,
    responses((status = 201, description = "The saved search.", body = SavedSearch)),
)]
pub async fn save_search(State(app): State<App>, User(actor): User, JsonBody(body): JsonBody) -> ApiResult {
    let SavedSearchInput { name, params } = SavedSearchInput::read(body)?;
    let watch = Watch::saved(&actor.id, name, params)?;
    retry_on_conflict(|| try_save(&app, watch.clone())).await?;
    let saved = SavedSearch::from(watch);
    let location = [(header::LOCATION, format!("{BASE_PATH}/me/saved-searches/{}", saved.id))];
    Ok((StatusCode::CREATED, location, Json(saved)).into_response())
}

async fn try_save(app: &App, watch: Watch) -> ApiResult<()> {
    let mut transaction = Transaction::default();
    if saved_search_count(app.store(), &mut transaction, &watch.user_id, 1).await? > SAVED_SEARCHES {
        let message = format!("You may have at most {SAVED_SEARCHES} saved searches. Delete one first.");
        return Err(Problem::new(Code::Conflict, message).into());
    }
    watch.start(app.store(), &mut transaction).await?;
    Ok(app.outbox.commit(transaction).await?)
}

/// Your saved searches
#[utoipa::path(get, path = "/me/saved-searches", tag = "alerts", security(("bearer" = [])), params(PageQuery),
    responses((status = 200, description = "Newest first.", body = SavedSearchPage)),
)]
pub async fn my_saved_searches(
    State(app): State<App>,
    User(actor): User,
    query: PageQuery,
) -> ApiResult<Json<SavedSearchPage>> {
    let page = app.store().page::<Watch>(&saved_by(&actor.id), query.cursor.as_deref(), query.limit).await?;
    Ok(SavedSearchPage::of(page, SavedSearch::from))
}

async fn load(app: &App, user_id: &UserId, id: SavedSearchId) -> ApiResult<Stored<Watch>> {
    Ok(app.store().get(&Source::Search(id).key(user_id)).await?.ok_or_else(|| Problem::not_found("saved search"))?)
}

/// A saved search of yours
#[utoipa::path(get, path = "/me/saved-searches/{id}", tag = "alerts", security(("bearer" = [])), params(("id" = String, Path)),
    responses((status = 200, description = "The saved search.", body = SavedSearch)),
)]
pub async fn get_saved_search(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<SavedSearchId>,
) -> ApiResult<Json<SavedSearch>> {
    Ok(Json(load(&app, &actor.id, id).await?.value.into()))
}

/// Delete a saved search
#[utoipa::path(delete, path = "/me/saved-searches/{id}", tag = "alerts", security(("bearer" = [])), params(("id" = String, Path)),
    responses((status = 204, description = "It is gone.")),
)]
pub async fn delete_saved_search(
    State(app): State<App>,
    User(actor): User,
    Segments(id): Segments<SavedSearchId>,
) -> ApiResult<StatusCode> {
    retry_on_conflict(|| async {
        let mut transaction = Transaction::default();
        Watch::stop(&mut transaction, &load(&app, &actor.id, id).await?);
        saved_search_count(app.store(), &mut transaction, &actor.id, -1).await?;
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
