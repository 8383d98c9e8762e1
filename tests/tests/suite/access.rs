//! Which tokens count. `market/policy.rs` has who may do what.

use std::sync::Arc;

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use axum::routing::get;
use axum::{Json, Router};
use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use nearby::data_folder::DataFolder;
use nearby::tokens::{AUDIENCE, ISSUER, SigningKey};
use serde_json::{Value, json};

use crate::harness::{Engine, NEARBY, Server, mock_server};

fn claims(changes: Value) -> Value {
    let mut claims =
        json!({"iss": ISSUER, "aud": AUDIENCE, "sub": "owner", "groups": ["admin"], "exp": 4_000_000_000u64});
    claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    claims.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    claims
}

fn bad_tokens(server: &Server) -> Vec<String> {
    let other_folder = tempfile::tempdir().unwrap();
    let signed = |changes| server.key.sign(&claims(changes)).unwrap();
    vec![
        signed(json!({"exp": 1_000_000_000})),
        signed(json!({"exp": null})),
        signed(json!({"nbf": 3_900_000_000u64})),
        signed(json!({"iss": "https://example.com"})),
        signed(json!({"aud": "another"})),
        signed(json!({"aud": null})),
        signed(json!({"sub": ""})),
        signed(json!({"token_use": "id"})),
        SigningKey::of(&DataFolder::at(other_folder.path())).unwrap().sign(&claims(json!({}))).unwrap(),
        format!("{}.{}.", BASE64.encode(r#"{"alg":"none"}"#), BASE64.encode(claims(json!({})).to_string())),
        jsonwebtoken::encode(
            &Header::new(Algorithm::HS256),
            &claims(json!({})),
            &EncodingKey::from_secret(b"guess").unwrap(),
        )
        .unwrap(),
        "nonsense".to_owned(),
    ]
}

#[test]
fn every_route_that_needs_a_token_refuses_every_bad_one() {
    let server = Server::start();
    let listing = server.user("owner").post("/products", json!({"title": "Saw", "category": "Tools"})).expect(201);
    server.nobody().with_token(&server.key.sign(&claims(json!({}))).unwrap()).get("/admin/status").expect(200);
    let document = server.nobody().get("/openapi.json").expect(200);
    let tokens = bad_tokens(&server);
    for (template, operations) in document["paths"].as_object().unwrap() {
        let fill = |part| match part {
            "{type}" => "product",
            _ if str::starts_with(part, '{') => listing["id"].as_str().unwrap(),
            _ => part,
        };
        let path = template.split('/').map(fill).collect::<Vec<_>>().join("/");
        for (method, operation) in operations.as_object().unwrap() {
            let is_protected = operation.get("security").is_some();
            let is_read = ["get", "head"].contains(&method.as_str()) || operation["tags"][0] == "algolia";
            let has_own_token = template.contains("{token}");
            assert!(is_read || is_protected || has_own_token, "{method} {template} is open");
            for client in tokens
                .iter()
                .map(|token| server.nobody().with_token(token))
                .chain([server.nobody()])
                .filter(|_| is_protected)
            {
                let reply = client.call(&method.to_uppercase(), &path, &json!({}));
                assert_eq!((reply.status, reply.header("www-authenticate")), (401, "Bearer"), "{method} {template}");
            }
        }
    }
}

#[test]
fn an_outside_issuer_is_found_by_discovery() {
    let pair = Ed25519KeyPair::generate().unwrap();
    let keys = json!({"keys": [{"kty": "unheard of"}, {"kty": "OKP", "crv": "Ed25519", "kid": "one", "x": BASE64.encode(pair.public_key())}]});
    let (_runtime, issuer) = mock_server(|url| {
        let discovery = Arc::new(json!({"jwks_uri": format!("{url}/keys")}));
        Router::new()
            .route("/.well-known/openid-configuration", get(async move || Json(discovery)))
            .route("/keys", get(async move || Json(keys)))
    });
    let server = Server::on(Engine::Embedded, &["--oidc-issuer", &issuer, "--oidc-audience", "app"]);
    let status = |key_id: &str, changes: Value| {
        let mut cognito = claims(
            json!({"iss": issuer, "aud": null, "client_id": "app", "token_use": "access", "cognito:groups": ["admin"]}),
        );
        cognito.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let mut header = Header::new(Algorithm::EdDSA);
        header.kid = Some(key_id.to_owned());
        let token =
            jsonwebtoken::encode(&header, &cognito, &EncodingKey::from_ed_der(pair.to_pkcs8v1().unwrap().as_ref()))
                .unwrap();
        server.nobody().with_token(&token).get("/admin/status").status
    };
    assert_eq!(status("one", json!({})), 200);
    assert_eq!(status("one", json!({"cognito:groups": ["administrative"]})), 403);
    assert_eq!(status("one", json!({"client_id": "other"})), 401);
    assert_eq!(status("one", json!({"iss": ISSUER, "aud": AUDIENCE})), 401);
    assert_eq!(status("two", json!({})), 401);
}

#[test]
fn the_token_command_works_while_the_folder_is_served() {
    let server = Server::start();
    let mut command = std::process::Command::new(NEARBY);
    let output =
        command.args(["token", "--user", "u1", "--name", "Una", "--data-dir"]).arg(server.data_dir()).output().unwrap();
    let una = server.nobody().with_token(String::from_utf8(output.stdout).unwrap().trim());
    assert_eq!(una.post("/products", json!({"title": "Saw", "category": "c"})).expect(201)["user_name"], "Una");
    una.get("/admin/status").expect(403);
}
