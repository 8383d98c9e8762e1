//! Searches and suggestions, from the cache or the index.

use std::time::Instant;

use axum::extract::{FromRequestParts, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue};
use nearby_cache::{CacheKey, Source};
use nearby_domain::ListingType;
use nearby_domain::input::QueryInput;
use nearby_domain::params::Params;
use nearby_domain::search::{Criteria, Search};
use nearby_http::respond::{content_tag, public_read, to_json};
use nearby_http::{ApiError, ApiResult, Query, Viewer};
use nearby_index::{Answer, IndexError, SearchPage, Searcher};
use nearby_places::{Place, PlaceParameter};
use serde::Serialize;

use crate::SearchApp;
use crate::parameters::{SearchParameters, SuggestParameters};

const SHORT_QUERY_CHARS: usize = 60;
const FEW_RESULTS: usize = 50;

#[derive(Serialize)]
enum Question {
    /// With the town that `place` named.
    Search(Box<Search>, Option<Place>),
    Suggest(Criteria, usize),
}

impl Question {
    /// Whether the query is short and asks for little. The engine deals with one that matches many listings.
    fn is_small(&self) -> bool {
        let (criteria, results, has_facets) = match self {
            Self::Search(search, _) => (&search.criteria, search.offset() + search.limit, !search.facets.is_empty()),
            Self::Suggest(criteria, limit) => (criteria, *limit, false),
        };
        let is_short = |q: &String| q.chars().count() <= SHORT_QUERY_CHARS && !q.contains('*');
        results <= FEW_RESULTS && !has_facets && criteria.q.as_ref().is_none_or(is_short)
    }
}

pub struct Caller {
    began: Instant,
    is_signed_in: bool,
    headers: HeaderMap,
}

impl FromRequestParts<SearchApp> for Caller {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &SearchApp) -> ApiResult<Self> {
        let began = Instant::now();
        let is_signed_in = Viewer::from_request_parts(parts, state).await?.0.is_some();
        Ok(Self { began, is_signed_in, headers: std::mem::take(&mut parts.headers) })
    }
}

macro_rules! search_route {
    ($(#[$doc:meta])* $name:ident, $path:literal, $only:expr) => {
        $(#[$doc])*
        #[utoipa::path(get, path = $path, tag = "search", params(SearchParameters, PlaceParameter), responses(
            (status = 200, description = "A page of results.", body = SearchPage),
            (status = 304, description = "As `If-None-Match` has it."),
        ))]
        pub async fn $name(State(state): State<SearchApp>, caller: Caller, Query(params): Query) -> ApiResult {
            answer(&state, caller, read_search(params, $only)?).await
        }
    };
}

search_route!(
    #[doc = "Search all listings"]
    search,
    "/search",
    None
);
search_route!(
    #[doc = "Search products"]
    search_products,
    "/products",
    Some(ListingType::Product)
);
search_route!(
    #[doc = "Search services"]
    search_services,
    "/services",
    Some(ListingType::Service)
);
search_route!(
    #[doc = "Search community listings"]
    search_community,
    "/community",
    Some(ListingType::Community)
);

/// Titles that go on from what has been typed
#[utoipa::path(get, path = "/suggest", tag = "search", params(SuggestParameters, PlaceParameter), responses(
    (status = 200, description = "Titles; none for fewer than two characters.", body = Vec<String>),
    (status = 304, description = "As `If-None-Match` has it."),
))]
pub async fn suggest(State(state): State<SearchApp>, caller: Caller, Query(params): Query) -> ApiResult {
    answer(&state, caller, read_suggest(params)?).await
}

fn read_search(mut params: Params, only: Option<ListingType>) -> ApiResult<Question> {
    let place = PlaceParameter::replace_in(&mut params)?;
    Ok(Question::Search(Box::new(Search::read(params, only)?), place))
}

fn read_suggest(mut params: Params) -> ApiResult<Question> {
    PlaceParameter::replace_in(&mut params)?;
    let SuggestParameters { criteria, limit } = SuggestParameters::read(params)?;
    Ok(Question::Suggest(criteria.into_criteria(None)?, limit))
}

async fn answer(state: &SearchApp, caller: Caller, question: Question) -> ApiResult {
    let synonyms = state.synonyms.get(state.app.store()).await;
    let cache = state.app.cache.as_ref().filter(|_| !caller.is_signed_in);
    let searcher = Searcher::new(&*state.index, &synonyms.thesaurus, nearby_domain::now()).for_cache(cache.is_some());
    let load = async {
        let work = ask(&searcher, &question);
        let outcome = if question.is_small() { work.await } else { state.run_apart(work).await };
        outcome.map_err(|error| ApiError::from(error).problem)
    };
    let (body, source) = match cache {
        Some(cache) => cache.get_or_load(CacheKey::of(&(&question, synonyms.revision)), load).await?,
        None => (load.await?.value, Source::Miss),
    };
    let tag = content_tag(&body);
    let mut response = public_read(&caller.headers, body, &tag, source);
    let engine = searcher.engine_time().as_secs_f64() * 1e3;
    let in_all = caller.began.elapsed().as_secs_f64() * 1e3;
    if let Ok(timing) = HeaderValue::from_str(&format!("engine;dur={engine:.3}, app;dur={:.3}", in_all - engine)) {
        response.headers_mut().insert("server-timing", timing);
    }
    Ok(response)
}

async fn ask(searcher: &Searcher<'_>, question: &Question) -> Result<Answer<bytes::Bytes>, IndexError> {
    fn as_json(answer: Answer<impl Serialize>) -> Answer<bytes::Bytes> {
        Answer { value: to_json(&answer.value), interest: answer.interest, good_until: answer.good_until }
    }
    match question {
        Question::Search(search, place) => {
            let mut answer = searcher.search(search).await?;
            answer.value.place = place.or(answer.value.place);
            Ok(as_json(answer))
        }
        Question::Suggest(criteria, limit) => searcher.suggest(criteria, *limit).await.map(as_json),
    }
}
