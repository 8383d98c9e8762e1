//! Verifies tokens: signature, algorithm, issuer, audience and expiry.

use std::time::{Duration, Instant};

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{AlgorithmFamily, DecodingKey, Validation};
use nearby_domain::{Actor, Code, Problem};
use serde_json::Value;
use tokio::sync::Mutex;

use crate::error::{ApiError, ApiResult};

const MOST_TOKEN_BYTES: usize = 8 * 1024;
const MOST_USER_ID_BYTES: usize = 255;
const MOST_NAME_CHARS: usize = 100;
const CLOCK_SKEW_SECONDS: u64 = 5;
const FETCH_TIMEOUT: Duration = Duration::from_secs(3);
/// A key that the issuer has withdrawn stops working within this time.
const KEYS_KEPT_FOR: Duration = Duration::from_hours(1);
/// Tokens with unknown key ids cannot make us fetch more often than this.
const FETCH_AT_MOST_EVERY: Duration = Duration::from_secs(5);

#[derive(Clone, Debug)]
pub struct IssuerSettings {
    /// The tokens' `iss`.
    pub url: String,
    /// One of these must be in `aud`, or be `client_id` in a token without `aud`.
    pub audiences: Vec<String>,
    /// Found through the issuer's discovery document if not given.
    pub jwks_url: Option<String>,
    pub groups_claim: String,
    pub admin_group: String,
}

impl IssuerSettings {
    pub const DEFAULT_GROUPS_CLAIM: &str = "cognito:groups";
    pub const DEFAULT_ADMIN_GROUP: &str = "admin";
}

#[derive(Default)]
struct Keys {
    by_id: Vec<(Option<String>, DecodingKey)>,
    fetched_at: Option<Instant>,
    tried_at: Option<Instant>,
}

impl Keys {
    fn find(&self, id: Option<&str>) -> Option<DecodingKey> {
        self.by_id.iter().find(|key| id.is_none() || key.0.as_deref() == id).map(|key| key.1.clone())
    }
}

pub struct Issuer {
    settings: IssuerSettings,
    own_key: Option<DecodingKey>,
    keys: Mutex<Keys>,
}

impl Issuer {
    /// Its keys are fetched when the first token comes.
    pub fn remote(settings: IssuerSettings) -> Self {
        Self { settings, own_key: None, keys: Mutex::default() }
    }

    pub fn with_key(settings: IssuerSettings, key: DecodingKey) -> Self {
        Self { own_key: Some(key), ..Self::remote(settings) }
    }

    async fn key(&self, id: Option<&str>) -> ApiResult<DecodingKey> {
        if let Some(key) = &self.own_key {
            return Ok(key.clone());
        }
        let mut keys = self.keys.lock().await;
        let is_within = |time: Option<Instant>, span| time.is_some_and(|time| time.elapsed() < span);
        let is_wanted = keys.find(id).is_none() || !is_within(keys.fetched_at, KEYS_KEPT_FOR);
        if is_wanted && !is_within(keys.tried_at, FETCH_AT_MOST_EVERY) {
            match self.fetch_keys().await {
                Ok(by_id) => {
                    keys.by_id = by_id;
                    keys.fetched_at = Some(Instant::now());
                }
                Err(error) => tracing::error!(%error, "the issuer's keys could not be fetched"),
            }
            keys.tried_at = Some(Instant::now());
        }
        keys.find(id).ok_or_else(|| match keys.fetched_at {
            Some(_) => refusal("is signed with an unknown key"),
            None => ApiError::unavailable("The sign-in service is unavailable. Try again shortly."),
        })
    }

    async fn fetch_keys(&self) -> reqwest::Result<Vec<(Option<String>, DecodingKey)>> {
        let discovery = format!("{}/.well-known/openid-configuration", self.settings.url.trim_end_matches('/'));
        let first = self.settings.jwks_url.as_ref().unwrap_or(&discovery);
        let client =
            reqwest::Client::builder().timeout(FETCH_TIMEOUT).https_only(first.starts_with("https:")).build()?;
        let fetch = async |url: &str| client.get(url).send().await?.error_for_status()?.json::<Value>().await;
        let mut document = fetch(first).await?;
        if self.settings.jwks_url.is_none() {
            document = fetch(document["jwks_uri"].as_str().unwrap_or_default()).await?;
        }
        // A set may also hold kinds of key that are of no use here.
        let usable = |key: &Value| {
            let jwk: Jwk = serde_json::from_value(key.clone()).ok().filter(|_| key["use"] != "enc")?;
            let key = DecodingKey::from_jwk(&jwk).ok().filter(|key| key.family() != AlgorithmFamily::Hmac)?;
            Some((jwk.common.key_id, key))
        };
        Ok(document["keys"].as_array().into_iter().flatten().filter_map(usable).collect())
    }

    /// Returns the user, and all the token's claims.
    async fn verify(&self, token: &str) -> ApiResult<(Actor, Value)> {
        let header = jsonwebtoken::decode_header(token).map_err(|_| refusal("is not a signed JWT"))?;
        let key = self.key(header.kid.as_deref()).await?;
        // The key decides the algorithm. Trusting the token's `alg` would let a forger choose it.
        let mut validation = Validation::new_for_family(key.family());
        validation.set_issuer(&[&self.settings.url]);
        validation.set_required_spec_claims(&["exp", "iss", "sub"]);
        validation.validate_aud = false;
        validation.validate_nbf = true;
        validation.leeway = CLOCK_SKEW_SECONDS;
        let decoded = jsonwebtoken::decode::<Value>(token, &key, &validation).map_err(|error| match error.kind() {
            ErrorKind::ExpiredSignature => refusal("has expired"),
            ErrorKind::ImmatureSignature => refusal("is not valid yet"),
            ErrorKind::MissingRequiredClaim(_) => refusal("needs the claims exp, iss and sub"),
            _ => refusal("has a wrong signature or algorithm"),
        })?;
        Ok((self.actor(&decoded.claims)?, decoded.claims))
    }

    fn actor(&self, claims: &Value) -> ApiResult<Actor> {
        let audiences = texts(claims.get("aud").unwrap_or(&claims["client_id"]));
        if !self.settings.audiences.iter().any(|audience| audiences.contains(&audience.as_str())) {
            return Err(refusal("is meant for another audience"));
        }
        if claims.get("token_use").is_some_and(|purpose| purpose != "access") {
            return Err(refusal("must be an access token"));
        }
        let id = claims["sub"].as_str().filter(|id| (1..=MOST_USER_ID_BYTES).contains(&id.len()));
        let name = ["name", "preferred_username", "username"].iter().find_map(|claim| claims[claim].as_str());
        Ok(Actor {
            id: id.ok_or_else(|| refusal("needs a `sub` of 1 to 255 bytes"))?.into(),
            name: name.map(|name| name.chars().take(MOST_NAME_CHARS).collect()),
            is_admin: texts(&claims[&self.settings.groups_claim]).contains(&self.settings.admin_group.as_str()),
        })
    }
}

/// A claim that is one text or a list of them.
fn texts(claim: &Value) -> Vec<&str> {
    claim.as_array().map_or(std::slice::from_ref(claim), Vec::as_slice).iter().filter_map(Value::as_str).collect()
}

fn refusal(why: &str) -> ApiError {
    Problem::new(Code::Unauthorized, format!("The token {why}.")).into()
}

pub struct Verifier {
    issuers: Vec<Issuer>,
}

impl Verifier {
    pub fn new(issuers: Vec<Issuer>) -> Self {
        Self { issuers }
    }

    pub async fn verify(&self, token: &str) -> ApiResult<Actor> {
        Ok(self.verify_with_claims(token).await?.0)
    }

    /// The token's `email`, if its `email_verified` is true. Some issuers write that as text.
    pub(crate) async fn vouched_address(&self, token: &str) -> ApiResult<Option<String>> {
        let (_, claims) = self.verify_with_claims(token).await?;
        let is_verified = claims["email_verified"] == true || claims["email_verified"] == "true";
        Ok(claims["email"].as_str().filter(|_| is_verified).map(str::to_owned))
    }

    async fn verify_with_claims(&self, token: &str) -> ApiResult<(Actor, Value)> {
        if token.len() > MOST_TOKEN_BYTES {
            return Err(refusal("is longer than 8 kB"));
        }
        // Unverified, and used only to choose whose keys to verify it with.
        let claims: Value =
            jsonwebtoken::dangerous::insecure_decode_claims(token).map_err(|_| refusal("is not a signed JWT"))?;
        let issuer = self.issuers.iter().find(|issuer| claims["iss"] == issuer.settings.url);
        issuer.ok_or_else(|| refusal("is from another issuer"))?.verify(token).await
    }
}
