//! Creating one listing.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use nearby_domain::draft::{CommunityInput, Draft, ProductInput, ServiceInput};
use nearby_domain::{Actor, Listing, ListingType};
use nearby_http::idempotency::idempotency_key;
use nearby_http::respond::listing_tag;
use nearby_http::{ApiError, ApiResult, App, BASE_PATH, JsonBody, User};

use crate::intake::Intake;
use crate::lookup::{KnownExternalId, Row};
use crate::town::with_town;

macro_rules! create_route {
    ($(#[$doc:meta])* $name:ident, $path:literal, $kind:expr, $input:ident) => {
        $(#[$doc])*
        #[utoipa::path(post, path = $path, tag = "listings", security(("bearer" = [])), request_body = $input,
            params(("Idempotency-Key" = Option<String>, Header, description = "Makes a retry within 24 hours safe.")),
            responses((status = 201, description = "The listing, with `Location` and `ETag`.", body = Listing)),
        )]
        pub async fn $name(State(app): State<App>, User(actor): User, headers: HeaderMap, JsonBody(body): JsonBody) -> ApiResult {
            let draft = Draft::read($kind, body)?;
            let idempotency_key = idempotency_key(&headers)?;
            create(&app, &actor, Row { draft, idempotency_key, received_at: nearby_domain::now() }).await
        }
    };
}

create_route!(
    #[doc = "List a product"]
    create_product,
    "/products",
    ListingType::Product,
    ProductInput
);
create_route!(
    #[doc = "List a service"]
    create_service,
    "/services",
    ListingType::Service,
    ServiceInput
);
create_route!(
    #[doc = "List something as a neighbour"]
    create_community,
    "/community",
    ListingType::Community,
    CommunityInput
);

async fn create(app: &App, actor: &Actor, row: Row) -> ApiResult {
    let categories = app.store().categories().await?;
    let intake = Intake { app, actor, known: KnownExternalId::Refuse, categories, feed: None };
    let outcome = intake.write_some(&[row]).await?.pop();
    let listing = outcome.ok_or_else(|| ApiError::unavailable("The listing was not written."))??.listing;
    let location = format!("{BASE_PATH}/listings/{}/{}", listing.kind.name(), listing.id);
    let headers = [(header::LOCATION, location), (header::ETAG, listing_tag(&listing))];
    Ok((StatusCode::CREATED, headers, Json(with_town(listing))).into_response())
}
