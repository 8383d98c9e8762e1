//! Where the files of uploaded photos are kept, and the jobs that delete them. The worker needs no image library.

mod files;
mod jobs;

pub use files::{FilesError, PhotoFiles};
pub use jobs::{PhotoContext, registry, schedule_expiry};
