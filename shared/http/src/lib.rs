//! Nearby's HTTP plumbing: identity, errors, bodies and limits.

pub mod algolia;
mod app;
mod body;
mod disk;
mod error;
mod extract;
mod guard;
pub mod idempotency;
mod identity;
mod rate;
pub mod respond;

pub use app::App;
pub use body::{JsonBody, OptionalJsonBody, parse_json, read_bytes};
pub use disk::{DISK_IS_FULL, DiskStatus};
pub use error::{ApiError, ApiResult};
pub use extract::{Admin, ListingPath, PageQuery, Query, Segments, User, UserEvenIfBanned, Viewer, VouchedAddress};
pub use guard::guarded;
pub use identity::{Issuer, IssuerSettings, Verifier};
pub use rate::{DEFAULT_WRITES_PER_MINUTE, WriteLimiter};

/// Every route is under this path.
pub const BASE_PATH: &str = "/api/v1/discovery";
