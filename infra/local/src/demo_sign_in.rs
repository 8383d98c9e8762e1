//! Signing in under any name, for `--demo` on a loopback address.

use std::net::IpAddr;

use axum::extract::State;
use axum::extract::rejection::JsonRejection;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use axum::routing::post;
use axum::{Json, Router};
use jiff::SignedDuration;
use nearby_domain::Problem;
use nearby_http::{ApiError, ApiResult};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::demo;
use crate::tokens::SigningKey;

const MOST_NAME_CHARS: usize = 60;
const LIFETIME: SignedDuration = SignedDuration::from_hours(24);
const SET_BY_PROXIES: [&str; 4] = ["forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"];

#[derive(Deserialize)]
struct Visitor {
    name: String,
    #[serde(default)]
    admin: bool,
}

pub fn routes(key: SigningKey) -> Router {
    Router::new().route("/api/demo/sign-in", post(sign_in)).with_state(key)
}

async fn sign_in(
    State(key): State<SigningKey>,
    headers: HeaderMap,
    visitor: Result<Json<Visitor>, JsonRejection>,
) -> ApiResult<Json<Value>> {
    if !is_from_this_machine(&headers) {
        return Err(Problem::forbidden("The demo sign-in works only at localhost, with no proxy between.").into());
    }
    let wrong_name =
        || Problem::invalid("name", format!("must be sent as JSON, with 1 to {MOST_NAME_CHARS} characters"));
    let Json(visitor) = visitor.map_err(|_| wrong_name())?;
    let name = visitor.name.trim();
    if !(1..=MOST_NAME_CHARS).contains(&name.chars().count()) || name.contains(char::is_control) {
        return Err(wrong_name().into());
    }
    let token = key.token(&demo::user(name, visitor.admin), LIFETIME);
    Ok(Json(json!({"token": token.map_err(|_| ApiError::unavailable("No token could be made."))?})))
}

/// A site that points its own name at 127.0.0.1 reaches this port too, but with that name as the Host.
fn is_from_this_machine(headers: &HeaderMap) -> bool {
    let authority = headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
    let is_loopback = |host: &str| {
        host.eq_ignore_ascii_case("localhost")
            || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    };
    authority.is_some_and(|authority| is_loopback(authority.host()))
        && !SET_BY_PROXIES.iter().any(|name| headers.contains_key(*name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_hosts_count_as_this_machine() {
        let accepts = |host: &str| is_from_this_machine(&HeaderMap::from_iter([(header::HOST, host.parse().unwrap())]));
        for host in ["localhost", "LOCALHOST:8080", "127.0.0.1:8080", "[::1]:8080"] {
            assert!(accepts(host), "{host}");
        }
        for host in ["", "shop.example", "localhost.shop.example", "127.0.0.1.shop.example:8080", "192.0.2.1"] {
            assert!(!accepts(host), "{host}");
        }
        assert!(!is_from_this_machine(&HeaderMap::new()));
    }
}
