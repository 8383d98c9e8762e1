//! The web app's settings and its place among the routes.

use std::net::IpAddr;

use axum::Router;
use axum::routing::any;
use nearby_domain::{Code, Problem};
use nearby_http::ApiError;
use nearby_http::algolia::AlgoliaError;
use nearby_web::{Config, Oidc};
use url::Url;

use crate::demo_sign_in;
use crate::tokens::SigningKey;

#[derive(Debug, clap::Args)]
pub struct WebArgs {
    /// Where the browser gets map tiles, with {z}, {x} and {y} [default: a plain map]
    #[arg(long, env = "NEARBY_TILE_URL", value_name = "URL", value_parser = tile_url)]
    tile_url: Option<String>,
    /// The credit that those tiles ask for, as plain text
    #[arg(long, env = "NEARBY_TILE_ATTRIBUTION", value_name = "TEXT")]
    tile_attribution: Option<String>,
    /// Let the web app sign users in at the issuer, as this public client
    #[arg(long, env = "NEARBY_OIDC_CLIENT_ID", requires = "oidc_issuer", value_name = "ID")]
    oidc_client_id: Option<String>,
    /// The scopes that the web app asks for
    #[arg(long, env = "NEARBY_OIDC_SCOPE", default_value = "openid profile", value_name = "SCOPES")]
    oidc_scope: String,
    /// Where the issuer's token endpoint is, if on another host, as with Cognito
    #[arg(long, env = "NEARBY_OIDC_LOGIN_URL", requires = "oidc_client_id", value_name = "URL")]
    oidc_login_url: Option<Url>,
}

fn tile_url(text: &str) -> Result<String, &'static str> {
    let is_template = text.starts_with("http") && ["{z}", "{x}", "y}"].iter().all(|part| text.contains(part));
    (text.is_empty() || is_template).then(|| text.to_owned()).ok_or("must be an http(s) URL with {z}, {x} and {y}")
}

impl WebArgs {
    /// `demo_key` signs the demo's tokens, which are offered only when `listening_on` is a loopback address.
    pub fn routes(
        &self,
        pages: Router,
        issuer: Option<&str>,
        demo_key: Option<&SigningKey>,
        listening_on: IpAddr,
    ) -> anyhow::Result<Router> {
        let demo_sign_in = demo_key.filter(|_| listening_on.is_loopback()).cloned().map(demo_sign_in::routes);
        let oidc = issuer.zip(self.oidc_client_id.clone()).map(|(issuer, client_id)| Oidc {
            issuer: issuer.to_owned(),
            client_id,
            scope: self.oidc_scope.clone(),
        });
        let issuer = oidc.as_ref().map(|oidc| Url::parse(&oidc.issuer)).transpose()?;
        let origins = issuer.iter().chain(&self.oidc_login_url).map(|url| url.origin().ascii_serialization());
        let config = Config {
            api_url: String::new(),
            tile_url: self.tile_url.clone().unwrap_or_default(),
            tile_attribution: self.tile_attribution.clone().unwrap_or_default(),
            oidc,
            demo: demo_sign_in.is_some(),
        };
        let no_such_route = any(async || ApiError::from(Problem::not_found("route")));
        let only_searches = "Of Algolia's routes, Nearby has only the three that search.";
        let not_a_search = any(async move || AlgoliaError::from(Problem::new(Code::NotFound, only_searches)));
        Ok(nearby_web::routes_with(pages, config, &Vec::from_iter(origins))?
            .merge(demo_sign_in.unwrap_or_default())
            .route("/1/{*rest}", not_a_search)
            .route("/api", no_such_route.clone())
            .route("/api/", no_such_route.clone())
            .route("/api/{*rest}", no_such_route))
    }
}
