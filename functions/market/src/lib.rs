//! Nearby's market function: organizations, reviews, bookings, messages, alerts, moderation and erasure.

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
mod app;
mod blocks;
mod booking_requests;
mod bookings;
mod conversations;
mod email;
mod email_links;
mod favourites;
mod invitations;
mod members;
mod moderation;
mod notifications;
mod organizations;
mod record_lock;
mod reports;
mod reviews;
mod saved_searches;
mod slots;
mod users;
mod wanted;

pub use app::MarketApp;
use nearby_market_core::organizations::SiteInput;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

/// A request's schema spells out its nested objects. Generated clients also know these by name.
#[derive(OpenApi)]
#[openapi(components(schemas(SiteInput)))]
struct NestedSchemas;

pub fn routes() -> OpenApiRouter<MarketApp> {
    OpenApiRouter::with_openapi(NestedSchemas::openapi())
        .routes(routes!(organizations::create_organization))
        .routes(routes!(
            organizations::get_organization,
            organizations::patch_organization,
            organizations::delete_organization
        ))
        .routes(routes!(organizations::my_organizations))
        .routes(routes!(members::add_member, members::remove_member))
        .routes(routes!(invitations::my_invitations))
        .routes(routes!(invitations::accept_invitation))
        .routes(routes!(invitations::decline_invitation))
        .routes(routes!(reviews::list_reviews))
        .routes(routes!(reviews::remove_review))
        .routes(routes!(reviews::get_my_review, reviews::put_my_review, reviews::delete_my_review))
        .routes(routes!(slots::free_slots))
        .routes(routes!(booking_requests::request_booking))
        .routes(routes!(bookings::get_booking, bookings::patch_booking))
        .routes(routes!(bookings::my_bookings))
        .routes(routes!(conversations::sending::message_seller))
        .routes(routes!(conversations::inbox::my_conversations))
        .routes(routes!(conversations::inbox::get_conversation))
        .routes(routes!(conversations::reading::list_messages, conversations::sending::send_message))
        .routes(routes!(conversations::reading::mark_conversation_read))
        .routes(routes!(conversations::reporting::report_conversation))
        .routes(routes!(blocks::my_blocks))
        .routes(routes!(blocks::block_user, blocks::unblock_user))
        .routes(routes!(favourites::my_favourites))
        .routes(routes!(favourites::my_favourite_ids))
        .routes(routes!(favourites::add_favourite, favourites::remove_favourite))
        .routes(routes!(saved_searches::save_search, saved_searches::my_saved_searches))
        .routes(routes!(saved_searches::get_saved_search, saved_searches::delete_saved_search))
        .routes(routes!(wanted::wanted_matches))
        .routes(routes!(notifications::my_notifications))
        .routes(routes!(notifications::mark_notifications_read))
        .routes(routes!(email::my_email, email::put_my_email, email::patch_my_email, email::delete_my_email))
        .routes(routes!(email_links::confirm_email))
        .routes(routes!(email_links::ask_to_unsubscribe, email_links::unsubscribe))
        .routes(routes!(reports::report_listing))
        .routes(routes!(reports::report_review))
        .routes(routes!(reports::list_reports))
        .routes(routes!(reports::resolve_report))
        .routes(routes!(moderation::list_bans))
        .routes(routes!(moderation::ban_user, moderation::lift_ban))
        .routes(routes!(moderation::moderation_record))
        .routes(routes!(users::get_seller))
        .routes(routes!(users::get_me, users::erase_me))
}
