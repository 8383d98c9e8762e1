//! Turns an uploaded file into rows for the batch route.

use std::io::{self, ErrorKind, Write};

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use nearby_domain::input::QueryInput;
use nearby_domain::{Code, Problem, limits};
use nearby_http::{ApiError, ApiResult, App, Query, User, read_bytes};
use nearby_transfer::{ImportPage, ImportQuery};
use tempfile::NamedTempFile;
use tokio::sync::Semaphore;

/// Towards the write rate, a file counts as this many writes.
const WRITES_IN_A_FILE: u32 = 20;

/// Each keeps a core busy. Further uploads wait their turn.
static CONVERSIONS: Semaphore = Semaphore::const_new(2);

/// Read a file of listings
///
/// The body is the file itself, of at most 4 MB and 10,000 rows, in any format that `nearby import` reads. Nothing is
/// stored: send the listings to `POST /listings/batch`, and the file again for each further page.
#[utoipa::path(post, path = "/imports/convert", tag = "listings", security(("bearer" = [])), params(ImportQuery),
    request_body(content(("application/octet-stream"))),
    responses((status = 200, description = "The file's columns, and a question or a page of items.", body = ImportPage)),
)]
pub async fn convert_file(
    State(app): State<App>,
    User(actor): User,
    Query(params): Query,
    body: Body,
) -> ApiResult<Json<ImportPage>> {
    let upload = read_bytes(body, limits::IMPORT_FILE_BYTES).await?;
    let query = ImportQuery::read(params)?;
    // Signing in has counted one.
    app.limiter.charge(&actor, WRITES_IN_A_FILE - 1).await?;
    let turn = CONVERSIONS.acquire().await;
    // The turn goes with the work, which a client that hangs up does not stop.
    let converted = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        convert(&upload, query)
    });
    converted.await.unwrap_or_else(|_| Err(unreadable("it is damaged"))).map(Json)
}

fn convert(upload: &[u8], query: ImportQuery) -> ApiResult<ImportPage> {
    let mut file = NamedTempFile::new().map_err(|error| no_temporary_file(&error))?;
    file.write_all(upload).map_err(|error| no_temporary_file(&error))?;
    ImportPage::read(file.path(), query).map_err(|error| match error.downcast_ref::<io::Error>() {
        Some(error) if error.kind() == ErrorKind::StorageFull => no_temporary_file(error),
        _ => unreadable(&ImportPage::cause_of(&error)),
    })
}

fn unreadable(cause: &str) -> ApiError {
    Problem::new(Code::Invalid, format!("The file cannot be imported: {cause}.")).at("file").into()
}

fn no_temporary_file(error: &io::Error) -> ApiError {
    tracing::error!(%error, "cannot write a temporary file");
    ApiError::unavailable("Files cannot be read now. Try again shortly.")
}
