//! What handlers take from a request: who asks, the path and the query.

use axum::extract::{FromRequestParts, Path};
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use nearby_domain::params::Params;
use nearby_domain::search::DEFAULT_PAGE_SIZE;
use nearby_domain::{Actor, Code, Listing, ListingId, ListingType, Problem, limits};
use nearby_store::{Store, Stored};
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use crate::{ApiError, ApiResult, App};

/// Whoever it is, if anyone. A token that is sent must be good.
pub struct Viewer(pub Option<Actor>);

impl<S: AsRef<App> + Sync> FromRequestParts<S> for Viewer {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Some(header) = parts.headers.get(AUTHORIZATION) else { return Ok(Self(None)) };
        let token = header.to_str().ok().and_then(|header| header.split_once(' '));
        let Some((_, token)) = token.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) else {
            return Err(Problem::new(Code::Unauthorized, "`Authorization` must be `Bearer` and a token.").into());
        };
        Ok(Self(Some(state.as_ref().verifier.verify(token.trim()).await?)))
    }
}

/// Someone signed in. Unless the request only reads, it counts against their write rate.
pub struct User(pub Actor);

async fn signed_in<S: AsRef<App> + Sync>(parts: &mut Parts, state: &S) -> ApiResult<Actor> {
    let nobody = || Problem::new(Code::Unauthorized, "Sign in first: send `Authorization: Bearer` and a token.");
    Ok(Viewer::from_request_parts(parts, state).await?.0.ok_or_else(nobody)?)
}

impl<S: AsRef<App> + Sync> FromRequestParts<S> for User {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let actor = signed_in(parts, state).await?;
        if !parts.method.is_safe() {
            state.as_ref().limiter.charge(&actor, 1).await?;
        }
        Ok(Self(actor))
    }
}

pub struct Admin(pub Actor);

impl<S: AsRef<App> + Sync> FromRequestParts<S> for Admin {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let actor = signed_in(parts, state).await?;
        if actor.is_admin { Ok(Self(actor)) } else { Err(Problem::forbidden("Only admins may do this.").into()) }
    }
}

/// The path's variable parts. A path that does not parse names nothing.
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

impl<S: Send + Sync> FromRequestParts<S> for ListingPath {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Segments((kind, id)) = Segments::<(String, String)>::from_request_parts(parts, state).await?;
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

/// The query string. Call [`Params::finish`] once it has been read.
pub struct Query(pub Params);

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        Ok(Self(Params::parse(parts.uri.query().unwrap_or_default())?))
    }
}

#[derive(Clone, Debug, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    /// The `next_cursor` of the page before.
    pub cursor: Option<String>,
    #[param(value_type = Option<u32>, minimum = 1, maximum = 100, default = 20)]
    pub limit: usize,
}

impl PageQuery {
    pub fn read(params: &mut Params) -> Result<Self, Problem> {
        let limit = params.number("limit", 1..=limits::PAGE_SIZE)?.unwrap_or(DEFAULT_PAGE_SIZE);
        Ok(Self { cursor: params.text("cursor")?, limit })
    }
}

/// For a list that takes no other parameters.
impl<S: Sync> FromRequestParts<S> for PageQuery {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let Query(mut params) = Query::from_request_parts(parts, state).await?;
        let page = Self::read(&mut params)?;
        params.finish()?;
        Ok(page)
    }
}
