//! What handlers take from a request: who asks, the path and the query.

use axum::extract::{FromRequestParts, Path};
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use nearby_domain::input::QueryInput;
use nearby_domain::input::rules::{Text, WholeNumber};
use nearby_domain::params::Params;
use nearby_domain::search::DEFAULT_PAGE_SIZE;
use nearby_domain::{Actor, Code, Listing, ListingId, ListingType, Problem, limits, policy};
use nearby_store::{Store, Stored};
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use crate::app::App;
use crate::error::{ApiError, ApiResult};

/// The signed-in user, if there is one. A bad token is refused even where none is needed.
pub struct Viewer(pub Option<Actor>);

impl<S: AsRef<App> + Sync> FromRequestParts<S> for Viewer {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Some(token) = bearer_token(parts)? else { return Ok(Self(None)) };
        Ok(Self(Some(state.as_ref().verifier.verify(token).await?)))
    }
}

fn bearer_token(parts: &Parts) -> Result<Option<&str>, Problem> {
    let Some(header) = parts.headers.get(AUTHORIZATION) else { return Ok(None) };
    let token = header.to_str().ok().and_then(|header| header.split_once(' '));
    let Some((_, token)) = token.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) else {
        return Err(Problem::new(Code::Unauthorized, "`Authorization` must be `Bearer` and a token."));
    };
    Ok(Some(token.trim()))
}

/// The e-mail address that the token's issuer has verified, if any.
pub struct VouchedAddress(pub Option<String>);

impl<S: AsRef<App> + Sync> FromRequestParts<S> for VouchedAddress {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Some(token) = bearer_token(parts)? else { return Ok(Self(None)) };
        Ok(Self(state.as_ref().verifier.vouched_address(token).await?))
    }
}

/// Someone signed in. Unless the request only reads, it counts against their write rate and they must not be banned.
pub struct User(pub Actor);

async fn signed_in<S: AsRef<App> + Sync>(parts: &mut Parts, state: &S) -> ApiResult<Actor> {
    let nobody = || Problem::new(Code::Unauthorized, "Sign in first: send `Authorization: Bearer` and a token.");
    Ok(Viewer::from_request_parts(parts, state).await?.0.ok_or_else(nobody)?)
}

impl<S: AsRef<App> + Sync> FromRequestParts<S> for User {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let actor = signed_in(parts, state).await?;
        if !parts.method.is_safe() && !policy::is_moderator(&actor) {
            let app: &App = state.as_ref();
            let charge = app.limiter.charge(&actor, 1);
            let ban = app.store().is_banned(&actor.id);
            let (charged, is_banned) = futures::join!(charge, ban);
            policy::check_write(&actor, is_banned?)?;
            charged?;
        }
        Ok(Self(actor))
    }
}

/// As [`User`], for the one write that a ban leaves open: erasing one's own data.
pub struct UserEvenIfBanned(pub Actor);

impl<S: AsRef<App> + Sync> FromRequestParts<S> for UserEvenIfBanned {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let actor = signed_in(parts, state).await?;
        state.as_ref().limiter.charge(&actor, 1).await?;
        Ok(Self(actor))
    }
}

pub struct Admin(pub Actor);

impl<S: AsRef<App> + Sync> FromRequestParts<S> for Admin {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let actor = signed_in(parts, state).await?;
        policy::check_admin(&actor)?;
        Ok(Self(actor))
    }
}

/// The path's variable parts. A path that does not parse gets 404.
pub struct Segments<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for Segments<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Path(segments) =
            Path::from_request_parts(parts, state).await.map_err(|_| Problem::not_found("resource"))?;
        Ok(Self(segments))
    }
}

#[derive(Clone, Copy, Debug, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct ListingPath {
    #[param(rename = "type")]
    pub kind: ListingType,
    #[param(value_type = String)]
    pub id: ListingId,
}

#[derive(serde::Deserialize)]
struct ListingSegments {
    #[serde(rename = "type")]
    kind: String,
    id: String,
}

impl<S: Send + Sync> FromRequestParts<S> for ListingPath {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Segments(ListingSegments { kind, id }) = Segments::from_request_parts(parts, state).await?;
        let kind = ListingType::named(&kind)
            .ok_or_else(|| Problem::invalid("type", "must be product, service or community"))?;
        Ok(Self { kind, id: id.parse()? })
    }
}

impl ListingPath {
    /// The listing in whatever status: the caller decides who may know of it.
    pub async fn load(self, store: &Store) -> ApiResult<Stored<Listing>> {
        let listing = store.listing(self.id).await?.filter(|listing| listing.value.kind == self.kind);
        Ok(listing.ok_or_else(|| Problem::not_found("listing"))?)
    }
}

/// The query string. Read it with [`QueryInput`].
pub struct Query(pub Params);

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        Ok(Self(Params::parse(parts.uri.query().unwrap_or_default())?))
    }
}

#[derive(Clone, Debug, QueryInput)]
pub struct PageQuery {
    /// The `next_cursor` of the page before.
    #[input(Text(limits::QUERY_STRING_BYTES))]
    pub cursor: Option<String>,
    /// 20 by default.
    #[input(WholeNumber(1..=limits::PAGE_SIZE), default = DEFAULT_PAGE_SIZE)]
    pub limit: usize,
}

impl PageQuery {
    #[deprecated(note = "use `QueryInput::take`")]
    pub fn read(params: &mut Params) -> Result<Self, Problem> {
        Self::take(params)
    }
}

/// For a list that takes no other parameters.
impl<S: Sync> FromRequestParts<S> for PageQuery {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Query(params) = Query::from_request_parts(parts, state).await?;
        Ok(<Self as QueryInput>::read(params)?)
    }
}
