//! Reading and declaring the categories and their attributes.

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use nearby_cache::Source;
use nearby_domain::categories::{Categories, CategoriesInput};
use nearby_domain::input::Input;
use nearby_domain::limits::CATEGORIES_BYTES;
use nearby_domain::{Code, Problem};
use nearby_http::respond::{content_tag, public_read, to_json};
use nearby_http::{Admin, ApiResult, App, JsonBody, Viewer};
use nearby_store::Transaction;

/// The declared categories, with their attributes
#[utoipa::path(get, path = "/categories", tag = "listings", responses(
    (status = 200, description = "In the order in which they were declared.", body = Categories),
    (status = 304, description = "As `If-None-Match` has it."),
))]
pub async fn get_categories(State(app): State<App>, _: Viewer, headers: HeaderMap) -> ApiResult {
    let body = to_json(&app.store().categories().await?);
    let tag = content_tag(&body);
    Ok(public_read(&headers, body, &tag, Source::Miss))
}

/// Replace the declared categories
///
/// The next write of a listing is checked against them. Stored listings stay as they are, and need no reindex.
#[utoipa::path(put, path = "/admin/categories", tag = "admin", security(("bearer" = [])), request_body = CategoriesInput,
    responses((status = 200, description = "The categories.", body = Categories)),
)]
pub async fn put_categories(State(app): State<App>, _: Admin, JsonBody(body): JsonBody) -> ApiResult<Json<Categories>> {
    let categories = Categories::read(body)?;
    if to_json(&categories).len() > CATEGORIES_BYTES {
        let message = format!("The categories may have at most {CATEGORIES_BYTES} bytes as JSON.");
        return Err(Problem::new(Code::TooLarge, message).into());
    }
    let mut transaction = Transaction::default();
    transaction.put(&categories);
    app.outbox.commit(transaction).await?;
    Ok(Json(categories))
}
