//! Nearby's listings function: writing and reading listings, their pages for crawlers, and the admin's view of the jobs behind them.

mod batch;
mod categories;
mod create;
mod edit;
mod intake;
mod lookup;
mod operations;
pub mod pages;
mod placement;
mod read;
mod receipt;
mod restore;
mod town;

use nearby_http::App;
pub use operations::{DeadJob, DeadJobs, Retried, SystemStatus};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create::create_product))
        .routes(routes!(create::create_service))
        .routes(routes!(create::create_community))
        .routes(routes!(batch::write_batch))
        .routes(routes!(read::get_listing, edit::replace_listing, edit::patch_listing, edit::delete_listing))
        .routes(routes!(read::get_listings))
        .routes(routes!(read::my_listings))
        .routes(routes!(read::organization_listings))
        .routes(routes!(read::all_listings))
        .routes(routes!(categories::get_categories))
        .routes(routes!(categories::put_categories))
        .routes(routes!(operations::system_status))
        .routes(routes!(operations::dead_jobs))
        .routes(routes!(operations::retry_dead_jobs))
        .routes(routes!(operations::retry_dead_job))
        .routes(routes!(operations::discard_dead_job))
        .routes(routes!(operations::reindex))
        .routes(routes!(restore::restore_records))
        .merge(pages::routes())
}
