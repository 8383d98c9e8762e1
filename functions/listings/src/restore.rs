//! Takes in the records of a backup, with their ids and owners as they are.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use nearby_domain::backup::{BackupRecord, Restored};
use nearby_domain::problem::excerpt;
use nearby_domain::{Code, Problem, limits};
use nearby_http::{Admin, ApiResult, App, read_bytes};
use nearby_store::backup::Restorable;
use serde::Deserialize;
use utoipa::ToSchema;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct BackupPart {
    #[schema(max_items = 500)]
    records: Vec<BackupRecord>,
}

/// Write up to 500 records of a backup
///
/// A record that exists is left as it is. Search shows the listings after `POST /admin/reindex`.
/// `nearby restore` does both.
#[utoipa::path(post, path = "/admin/records", tag = "admin", security(("bearer" = [])), request_body = BackupPart,
    responses((status = 200, description = "All of them are in the table.", body = Restored)),
)]
pub async fn restore_records(State(app): State<App>, _: Admin, body: Body) -> ApiResult<Json<Restored>> {
    let records = read_records(&read_bytes(body, limits::BATCH_BODY_BYTES).await?)?;
    Ok(Json(app.store().restore(&records).await?))
}

fn read_records(body: &[u8]) -> Result<Vec<Restorable>, Problem> {
    let BackupPart { records } = serde_json::from_slice(body).map_err(|error| {
        Problem::new(
            Code::MalformedJson,
            format!("The body must hold `records` of a backup: {}", excerpt(&error.to_string())),
        )
    })?;
    if records.len() > limits::BATCH_ROWS {
        let message = format!("`records` may have at most {} entries, not {}.", limits::BATCH_ROWS, records.len());
        return Err(Problem::new(Code::TooLarge, message).at("records"));
    }
    let check = |record: BackupRecord| {
        let name = format!("{} {}", excerpt(&record.partition), excerpt(&record.sort));
        Restorable::try_from(record)
            .map_err(|fault| Problem::invalid("records", format!("holds `{name}`, which {fault}")))
    };
    records.into_iter().map(check).collect()
}
