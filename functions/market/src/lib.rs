//! Nearby's market function: organizations, reviews, bookings, alerts, moderation and erasure.

/// Declares the answer of a list, under a name of its own in the OpenAPI document.
macro_rules! page_of {
    ($name:ident, $item:ty) => {
        #[derive(serde::Serialize, utoipa::ToSchema)]
        pub struct $name {
            results: Vec<$item>,
            /// A page may be short and still have one.
            #[serde(skip_serializing_if = "Option::is_none")]
            next_cursor: Option<String>,
        }

        impl $name {
            fn of<T>(page: nearby_store::Page<T>, show: impl FnMut(T) -> $item) -> axum::Json<Self> {
                let results = page.records.into_iter().map(|stored| stored.value).map(show).collect();
                axum::Json(Self { results, next_cursor: page.next })
            }
        }
    };
}

mod access;
mod bookings;
mod members;
mod notifications;
mod organizations;
mod reports;
mod reviews;
mod saved_searches;
mod slots;
mod turns;
mod users;
mod wanted;

use std::sync::Arc;

use axum::extract::FromRef;
use nearby_http::App;
use nearby_index::IndexReader;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

#[derive(Clone)]
pub struct MarketApp {
    app: App,
    /// Only a wanted listing's matches read it.
    index: Arc<dyn IndexReader>,
}

impl MarketApp {
    pub fn new(app: App, index: Arc<dyn IndexReader>) -> Self {
        Self { app, index }
    }
}

impl AsRef<App> for MarketApp {
    fn as_ref(&self) -> &App {
        &self.app
    }
}

impl FromRef<MarketApp> for App {
    fn from_ref(state: &MarketApp) -> Self {
        state.app.clone()
    }
}

pub fn routes() -> OpenApiRouter<MarketApp> {
    OpenApiRouter::new()
        .routes(routes!(organizations::create_organization))
        .routes(routes!(
            organizations::get_organization,
            organizations::patch_organization,
            organizations::delete_organization
        ))
        .routes(routes!(organizations::my_organizations))
        .routes(routes!(members::add_member, members::remove_member))
        .routes(routes!(reviews::list_reviews))
        .routes(routes!(reviews::get_my_review, reviews::put_my_review, reviews::delete_my_review))
        .routes(routes!(slots::free_slots))
        .routes(routes!(bookings::request_booking))
        .routes(routes!(bookings::get_booking, bookings::patch_booking))
        .routes(routes!(bookings::my_bookings))
        .routes(routes!(saved_searches::save_search, saved_searches::my_saved_searches))
        .routes(routes!(saved_searches::get_saved_search, saved_searches::delete_saved_search))
        .routes(routes!(wanted::wanted_matches))
        .routes(routes!(notifications::my_notifications))
        .routes(routes!(notifications::mark_notifications_read))
        .routes(routes!(reports::report_listing))
        .routes(routes!(reports::list_reports))
        .routes(routes!(reports::resolve_report))
        .routes(routes!(users::get_seller))
        .routes(routes!(users::erase_me))
}
