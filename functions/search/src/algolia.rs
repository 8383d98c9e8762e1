//! The routes of Algolia's search protocol. They take no token, and show what the public search shows.

use std::time::Instant;

use axum::extract::{FromRequest, Request, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures::future::try_join_all;
use nearby_algolia::schema::{AlgoliaFacetHits, AlgoliaHits, AlgoliaParameters, AlgoliaQueries, AlgoliaResults};
use nearby_algolia::{Query, limits, request};
use nearby_cache::{CacheKey, Source};
use nearby_domain::{Code, Problem};
use nearby_http::algolia::{AlgoliaError, AlgoliaErrorBody};
use nearby_http::respond::to_json;
use nearby_http::{ApiError, ApiResult, Segments, read_bytes};
use nearby_index::{Answer, Searcher};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::SearchApp;
use crate::current_synonyms::LoadedSynonyms;

/// How many of a request's queries wait for the index together.
const QUERIES_AT_ONCE: usize = 5;

type AlgoliaResult = Result<Response, AlgoliaError>;

/// They are among [`crate::routes`]. Algolia's clients look for them at the server's root, so serve them there too.
pub fn routes() -> OpenApiRouter<SearchApp> {
    OpenApiRouter::new()
        .routes(routes!(algolia_queries))
        .routes(routes!(algolia_query))
        .routes(routes!(algolia_facet_query))
}

struct RequestBody(Bytes);

impl<S: Sync> FromRequest<S> for RequestBody {
    type Rejection = AlgoliaError;

    async fn from_request(request: Request, _: &S) -> Result<Self, AlgoliaError> {
        request::check_url_query(request.uri().query().unwrap_or_default())?;
        Ok(Self(read_bytes(request.into_body(), limits::BODY_BYTES).await?))
    }
}

/// Several searches in Algolia's protocol
///
/// Also at the server's root, as are the other two routes of the protocol.
#[utoipa::path(post, path = "/1/indexes/{index}/queries", tag = "algolia", request_body = AlgoliaQueries,
    params(("index" = String, Path, description = "Always `*`.", example = "*")),
    responses(
        (status = 200, description = "A result for each query.", body = AlgoliaResults),
        (status = "default", description = "Refused.", body = AlgoliaErrorBody),
    ),
)]
async fn algolia_queries(
    State(state): State<SearchApp>,
    path: ApiResult<Segments<String>>,
    RequestBody(body): RequestBody,
) -> AlgoliaResult {
    if path?.0 != "*" {
        return Err(Problem::not_found("route").into());
    }
    let (results, source) = results(&state, &request::multiple_queries(&body)?).await?;
    respond([b"{\"results\":[", results.as_slice(), b"]}"].concat(), source)
}

/// A search in Algolia's protocol
#[utoipa::path(post, path = "/1/indexes/{index}/query", tag = "algolia", request_body = AlgoliaParameters,
    params(("index" = String, Path, description = "An index or a replica.", example = "listings")),
    responses(
        (status = 200, description = "A page of hits.", body = AlgoliaHits),
        (status = "default", description = "Refused.", body = AlgoliaErrorBody),
    ),
)]
async fn algolia_query(
    State(state): State<SearchApp>,
    path: ApiResult<Segments<String>>,
    RequestBody(body): RequestBody,
) -> AlgoliaResult {
    let (result, source) = results(&state, &[request::single_query(&path?.0, None, &body)?]).await?;
    respond(result, source)
}

/// A search within a facet's values, in Algolia's protocol
#[utoipa::path(post, path = "/1/indexes/{index}/facets/{facet}/query", tag = "algolia", request_body = AlgoliaParameters,
    params(
        ("index" = String, Path, description = "An index or a replica.", example = "listings"),
        ("facet" = String, Path, description = "An attribute with text values.", example = "brand"),
    ),
    responses(
        (status = 200, description = "The commonest values that fit.", body = AlgoliaFacetHits),
        (status = "default", description = "Refused.", body = AlgoliaErrorBody),
    ),
)]
async fn algolia_facet_query(
    State(state): State<SearchApp>,
    path: ApiResult<Segments<(String, String)>>,
    RequestBody(body): RequestBody,
) -> AlgoliaResult {
    let Segments((index, facet)) = path?;
    let (result, source) = results(&state, &[request::single_query(&index, Some(&facet), &body)?]).await?;
    respond(result, source)
}

fn respond(json: Vec<u8>, source: Source) -> AlgoliaResult {
    let headers = [(header::CONTENT_TYPE.as_str(), "application/json"), ("x-cache", source.name())];
    Ok((headers, json).into_response())
}

/// The results with commas between them, and the source of the least fresh one. Each query is cached by itself,
/// because a page that changes one filter repeats most of the others.
async fn results(state: &SearchApp, queries: &[Query]) -> ApiResult<(Vec<u8>, Source)> {
    let synonyms = state.synonyms.get(state.app.store()).await;
    let mut json = Vec::new();
    let mut sources = Vec::new();
    for group in queries.chunks(QUERIES_AT_ONCE) {
        let pending = Vec::from_iter(group.iter().map(|query| result(state, &synonyms, query)));
        for (result, source) in try_join_all(pending).await? {
            json.extend((!sources.is_empty()).then_some(b','));
            json.extend(result);
            sources.push(source);
        }
        if json.len() > limits::ANSWER_BYTES {
            let message = format!("The results may have at most {} bytes. Ask for fewer hits.", limits::ANSWER_BYTES);
            return Err(Problem::new(Code::TooLarge, message).into());
        }
    }
    let least_fresh = [Source::Stale, Source::Miss].into_iter().find(|source| sources.contains(source));
    Ok((json, least_fresh.unwrap_or(Source::Hit)))
}

async fn result(state: &SearchApp, synonyms: &LoadedSynonyms, query: &Query) -> Result<(Vec<u8>, Source), Problem> {
    let began = Instant::now();
    let load = async { answer(state, synonyms, query).await.map_err(|error| error.problem) };
    let (answer, source) = match &state.app.cache {
        Some(cache) => cache.get_or_load(CacheKey::of(&("algolia", query, synonyms.revision)), load).await?,
        None => (load.await?.value, Source::Miss),
    };
    Ok((query.result(&answer, began.elapsed()), source))
}

async fn answer(state: &SearchApp, synonyms: &LoadedSynonyms, query: &Query) -> Result<Answer<Bytes>, ApiError> {
    let mut declared_keys = Vec::new();
    if query.wants_every_facet() {
        let declared = state.app.store().categories().await?.categories;
        declared_keys.extend(declared.iter().flat_map(|it| &it.attributes).map(|attribute| attribute.key.clone()));
    }
    let searcher = Searcher::new(&*state.index, &synonyms.thesaurus, nearby_domain::now());
    let searcher = searcher.for_cache(state.app.cache.is_some());
    let Answer { value, interest, good_until } = state.run_apart(query.answer(&searcher, &declared_keys)).await?;
    Ok(Answer { value: to_json(&value), interest, good_until })
}
