//! Sends a search to the shards that can answer it, and tries again where that may help.

use std::time::{Duration, Instant};

use nearby_domain::search::Sort;
use nearby_index::{IndexError, QueryPlan};
use opensearch::SearchParts;
use opensearch::params::SearchType;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::answer::Answer;
use crate::client::{OpenSearchIndex, READ_TIMEOUT, body};
use crate::mapping::Layout;
use crate::regions;

/// A search that fails within this time is tried again, after each of [`PAUSES`].
const QUICK_FAILURE: Duration = Duration::from_secs(1);
const PAUSES: [Duration; 2] = [Duration::from_millis(20), Duration::from_millis(150)];

/// Where a search is sent.
pub(crate) struct Scope<'a> {
    alias: &'a str,
    /// With none, it visits every shard.
    regions: Vec<String>,
    /// Whether the shards first share how rare each term is. That differs from region to region.
    is_ranked: bool,
    is_for_writer: bool,
}

impl<'a> Scope<'a> {
    pub fn of(alias: &'a str, regions: Vec<String>) -> Self {
        Self { alias, regions, is_ranked: false, is_for_writer: false }
    }

    pub fn for_writer(alias: &'a str) -> Self {
        Self { is_for_writer: true, ..Self::of(alias, Vec::new()) }
    }
}

impl OpenSearchIndex {
    /// An index by id refuses a filter by place that is meant for regions, and is then asked in its own way.
    pub(crate) async fn ask_plan(
        &self,
        plan: &QueryPlan<'_>,
        request: impl Fn(Layout) -> Value,
    ) -> Result<Answer, IndexError> {
        let is_ranked = plan.sort == Sort::Relevance && plan.limit > 0;
        let scope = Scope { is_ranked, ..Scope::of(&self.alias, regions::of_search(plan.criteria)) };
        match self.ask(&scope, &request(Layout::ByRegion)).await {
            Err(error) if is_refusal(&error) => {
                self.ask(&Scope { regions: Vec::new(), ..scope }, &request(Layout::ById)).await
            }
            answer => answer,
        }
    }

    pub(crate) async fn ask(&self, scope: &Scope<'_>, request: &Value) -> Result<Answer, IndexError> {
        if !self.breaker.allows() {
            return Err(IndexError::unavailable("it has just failed several times"));
        }
        let answer = self.whole_answer(scope, request).await;
        self.breaker.record(matches!(&answer, Err(error @ IndexError::Unavailable(_)) if !is_refusal(error)));
        answer
    }

    /// A search that is under way when a rebuild ends finds its index deleted, so a quick failure is tried again.
    pub(crate) async fn whole_answer<H: DeserializeOwned>(
        &self,
        scope: &Scope<'_>,
        request: &Value,
    ) -> Result<Answer<H>, IndexError> {
        let began = Instant::now();
        for pause in PAUSES {
            match self.attempt(scope, request).await {
                Err(error) if !is_refusal(&error) && began.elapsed() < QUICK_FAILURE => {}
                outcome => return outcome,
            }
            tokio::time::sleep(pause).await;
        }
        self.attempt(scope, request).await
    }

    /// An answer from only some shards is an error, so it is never shown or cached.
    async fn attempt<H: DeserializeOwned>(&self, scope: &Scope<'_>, request: &Value) -> Result<Answer<H>, IndexError> {
        let index = [scope.alias];
        let regions = Vec::from_iter(scope.regions.iter().map(String::as_str));
        let client = if scope.is_for_writer { &self.client } else { &self.search_client };
        // Every search has its own `now`, so the node's cache of requests would never be hit.
        let mut search =
            client.search(SearchParts::Index(&index)).allow_partial_search_results(false).request_cache(false);
        if !regions.is_empty() {
            search = search.routing(&regions);
        }
        if scope.is_ranked && regions.len() != 1 {
            search = search.search_type(SearchType::DfsQueryThenFetch);
        }
        let answer: Answer<H> = body(search.request_timeout(READ_TIMEOUT).body(request).send().await).await?;
        if answer.is_partial() {
            return Err(IndexError::unavailable("only some shards answered"));
        }
        Ok(answer)
    }
}

/// A request that the node refuses says nothing about the node, and would be refused again.
fn is_refusal(error: &IndexError) -> bool {
    matches!(error, IndexError::Unavailable(cause) if cause.starts_with("400"))
}
