//! The OpenAPI document, from the routes of every function.

use nearby_domain::problem::ErrorBody;
use nearby_http::BASE_PATH;
use utoipa::OpenApi;
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{Content, Ref, ResponseBuilder, Server};

#[derive(OpenApi)]
#[openapi(
    info(title = "Nearby", description = "Find products, services and neighbours' offers close by."),
    components(schemas(ErrorBody))
)]
struct Base;

/// Each operation's `x-function` names the Lambda function that serves it.
pub fn document() -> serde_json::Result<String> {
    let refusal = ResponseBuilder::new().description("Refused; 429 and 503 come with `Retry-After`.");
    let refusal = refusal.content("application/json", Content::new(Some(Ref::from_schema_name("ErrorBody")))).build();
    let mut document = Base::openapi();
    let functions = [
        ("search", nearby_search::routes().into_openapi()),
        ("listings", nearby_listings::routes().into_openapi()),
        ("market", nearby_market::routes().into_openapi()),
        ("photos", nearby_photos::routes().into_openapi()),
        ("imports", nearby_imports::routes().into_openapi()),
    ];
    for (function, mut part) in functions {
        let paths = part.paths.paths.values_mut();
        for operation in paths
            .flat_map(|at| [&mut at.get, &mut at.head, &mut at.post, &mut at.put, &mut at.patch, &mut at.delete])
            .flatten()
        {
            operation.responses.responses.entry("default".to_owned()).or_insert_with(|| refusal.clone().into());
            operation.extensions.get_or_insert_default().insert("x-function".to_owned(), function.into());
        }
        document.merge(part);
    }
    let bearer = SecurityScheme::Http(HttpBuilder::new().scheme(HttpAuthScheme::Bearer).bearer_format("JWT").build());
    document.components.get_or_insert_default().add_security_scheme("bearer", bearer);
    document.servers = Some(vec![Server::new(BASE_PATH)]);
    // Sorted, so that the committed copy changes only when the API does.
    let mut json = serde_json::to_value(document)?;
    json.sort_all_objects();
    Ok(serde_json::to_string_pretty(&json)? + "\n")
}
