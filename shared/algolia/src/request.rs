//! The bodies of the three routes.
//!
//! To spare browsers a preflight, Algolia's clients label their JSON as `text/plain` or as a form. So the content type
//! is never looked at.

use nearby_domain::{Code, Problem};
use serde_json::{Map, Value};

use crate::limits::QUERIES;
use crate::parameters::{Parameters, decode_pairs, wrong};
use crate::query::Query;

const NAME_CHARS: usize = 255;

/// `POST /1/indexes/{index}/query`, or with a `facet`, `POST /1/indexes/{index}/facets/{facet}/query`.
pub fn single_query(index: &str, facet: Option<&str>, body: &[u8]) -> Result<Query, Problem> {
    Query::read(index, facet, Parameters::new(fields_of(body)?)?)
}

/// `POST /1/indexes/*/queries`.
pub fn multiple_queries(body: &[u8]) -> Result<Vec<Query>, Problem> {
    let mut fields = Parameters::new(fields_of(body)?)?;
    let requests = fields.structured("requests")?;
    fields.finish()?;
    match requests {
        Some(Value::Array(requests)) if requests.len() <= QUERIES => requests.into_iter().map(listed_query).collect(),
        _ => Err(Problem::invalid("requests", format!("must be an array of at most {QUERIES} queries"))),
    }
}

/// The URL may carry only what the clients put there in place of headers, and none of that is used.
pub fn check_url_query(query: &str) -> Result<(), Problem> {
    let mut names = form_urlencoded::parse(query.as_bytes()).map(|(name, _)| name);
    match names.find(|name| !name.to_ascii_lowercase().starts_with("x-algolia-")) {
        Some(name) => {
            Err(Problem::invalid(&nearby_domain::problem::excerpt(&name), "belongs in the body, not the URL"))
        }
        None => Ok(()),
    }
}

fn listed_query(request: Value) -> Result<Query, Problem> {
    let Value::Object(fields) = request else { return Err(wrong("requests", "an array of objects", &request)) };
    let mut parameters = Parameters::new(fields)?;
    let missing = |name| Problem::invalid(name, "is missing from one of the `requests`");
    let index = parameters.text("indexName", NAME_CHARS)?.ok_or_else(|| missing("indexName"))?;
    let facet = parameters.text("facet", NAME_CHARS)?;
    let facet = match parameters.choice("type", &[("default", false), ("facet", true)])? {
        Some(true) => Some(facet.ok_or_else(|| missing("facet"))?),
        _ => None,
    };
    Query::read(&index, facet.as_deref(), parameters)
}

fn fields_of(body: &[u8]) -> Result<Map<String, Value>, Problem> {
    let body = body.trim_ascii();
    let is_form = body.first().is_some_and(u8::is_ascii_alphabetic) && body.contains(&b'=');
    if is_form || body.is_empty() {
        return Ok(decode_pairs(body));
    }
    serde_json::from_slice(body)
        .map_err(|error| Problem::new(Code::MalformedJson, format!("The body must be an object in JSON: {error}.")))
}
