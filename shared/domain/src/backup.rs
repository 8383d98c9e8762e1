//! Records and photos as they travel in a backup.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::ids::PhotoId;
use crate::photo::PhotoFile;

/// One record of the table.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct BackupRecord {
    pub partition: String,
    pub sort: String,
    /// The stored format of the release that wrote it.
    pub format: u32,
    /// The Unix second from which it counts as absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expires: Option<i64>,
    #[schema(value_type = Value)]
    pub value: Box<RawValue>,
}

/// One file of an uploaded photo.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct BackupPhoto {
    #[schema(value_type = String)]
    pub photo_id: PhotoId,
    pub file: PhotoFile,
    /// In base64.
    pub jpeg: String,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct Restored {
    pub written: u64,
    /// Records that were there already, and were left as they are.
    pub kept: u64,
}
