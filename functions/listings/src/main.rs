use std::process::ExitCode;

use axum::{Extension, Router};
use nearby_listings::pages::SiteUrl;

fn main() -> ExitCode {
    nearby_lambda::start("listings", async |aws| {
        let mut routes = Router::from(nearby_listings::routes().with_state(aws.app_with_cache()?));
        if let Some(url) = aws.settings.optional("NEARBY_PUBLIC_URL")? {
            routes = routes.layer(Extension(SiteUrl(url)));
        }
        nearby_lambda::serve_http(&aws, routes).await
    })
}
