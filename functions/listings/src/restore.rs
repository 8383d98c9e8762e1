//! Takes in the records of a backup, with their ids and owners as they are.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use nearby_domain::backup::{BackupRecord, Restored};
use nearby_domain::problem::excerpt;
use nearby_domain::{Code, Listing, Problem, limits};
use nearby_http::{Admin, ApiResult, App, read_bytes};
use nearby_market_core::moderation::suspensions::remember_text;
use nearby_store::Transaction;
use nearby_store::backup::Restorable;
use serde::Deserialize;
use utoipa::ToSchema;

const TEXTS_IN_A_TRANSACTION: usize = 99;

// Not an `Input`, which would parse each value: a record is stored byte for byte as the backup has it.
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
    let suspended = Vec::from_iter(records.iter().filter_map(suspended_listing));
    let records = records.into_iter().map(check).collect::<Result<Vec<_>, _>>()?;
    let restored = app.store().restore(&records).await?;
    // A backup from version 0.1 has suspended listings, but no record of their texts.
    for listings in suspended.chunks(TEXTS_IN_A_TRANSACTION) {
        let mut transaction = Transaction::default();
        listings.iter().for_each(|listing| remember_text(&mut transaction, &listing.content));
        app.outbox.commit(transaction).await?;
    }
    Ok(Json(restored))
}

fn suspended_listing(record: &BackupRecord) -> Option<Listing> {
    let json = Some(record.value.get()).filter(|json| json.contains("suspended"))?;
    serde_json::from_str(json).ok().filter(Listing::is_suspended_by_admin)
}

fn read_records(body: &[u8]) -> Result<Vec<BackupRecord>, Problem> {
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
    Ok(records)
}

fn check(record: BackupRecord) -> Result<Restorable, Problem> {
    let name = format!("{} {}", excerpt(&record.partition), excerpt(&record.sort));
    Restorable::try_from(record).map_err(|fault| Problem::invalid("records", format!("holds `{name}`, which {fault}")))
}
