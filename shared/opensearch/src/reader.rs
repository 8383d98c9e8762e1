//! Searches, and reads the answers.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jiff::Timestamp;
use nearby_domain::search::{Aggregations, Position};
use nearby_index::{Card, EngineAggregates, Found, Hit, IndexError, IndexReader, Matching, Neighbour, QueryPlan};
use nearby_text::Field;
use opensearch::{SearchParts, TermvectorsParts};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::aggregations::{self, buckets, value_counts};
use crate::client::{OpenSearchIndex, READ_TIMEOUT, body};
use crate::query;

const MOST_NEIGHBOURS: usize = 60;
/// Up to this many terms are all counted exactly. A query of ten words has fewer.
const FEW_TERMS: usize = 40;
/// A term in more of one shard's documents than this is estimated.
const COMMON: u64 = 128;
/// A search that fails within this time is tried again, after each of [`PAUSES`].
const QUICK_FAILURE: Duration = Duration::from_secs(1);
const PAUSES: [Duration; 2] = [Duration::from_millis(20), Duration::from_millis(150)];

#[derive(Deserialize)]
pub(crate) struct Answer {
    timed_out: bool,
    #[serde(rename = "_shards")]
    shards: Shards,
    pub hits: Hits,
    #[serde(default)]
    aggregations: Value,
    #[serde(default)]
    suggest: HashMap<String, Vec<Suggestions>>,
}

#[derive(Deserialize)]
struct Shards {
    failed: u32,
}

#[derive(Deserialize)]
pub(crate) struct Hits {
    total: Option<Total>,
    pub hits: Vec<RawHit>,
}

#[derive(Deserialize)]
struct Total {
    value: u64,
}

#[derive(Deserialize)]
pub(crate) struct RawHit {
    fields: CardField,
    #[serde(default)]
    sort: Vec<Value>,
    #[serde(default)]
    matched_queries: Vec<String>,
}

#[derive(Deserialize)]
struct CardField {
    card: [String; 1],
}

#[derive(Deserialize)]
struct Suggestions {
    options: Vec<Suggestion>,
}

#[derive(Deserialize)]
struct Suggestion {
    text: String,
    freq: u64,
}

impl Answer {
    fn found(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        let counts = |name: &str| value_counts(&self.aggregations[name], "");
        Ok(Found {
            total: self.hits.total.as_ref().map_or(0, |total| total.value),
            hits: self.hits.hits.iter().map(|hit| hit.read(plan)).collect::<Result<_, _>>()?,
            facets: plan.facets.iter().map(|facet| (*facet, counts(facet.name()))).collect(),
        })
    }
}

impl RawHit {
    pub fn card(&self) -> Result<Card, IndexError> {
        // Some versions leave the padding out.
        let padded = format!("{}{}", self.fields.card[0], &"==="[..self.fields.card[0].len().wrapping_neg() % 4]);
        serde_json::from_slice(&STANDARD.decode(padded).map_err(IndexError::unavailable)?)
            .map_err(IndexError::unavailable)
    }

    fn read(&self, plan: &QueryPlan<'_>) -> Result<Hit, IndexError> {
        let card = self.card()?;
        let key = query::sort_key(plan.sort, self.sort.first().unwrap_or(&Value::Null));
        let is_missing =
            |at: &usize| plan.matching != Matching::EveryWord && !self.matched_queries.contains(&at.to_string());
        let missing = (0..plan.text.words.len()).filter(is_missing).map(|at| 1 << at).sum();
        Ok(Hit { position: Position { key, id: card.id }, card, missing })
    }
}

impl OpenSearchIndex {
    async fn ask(&self, request: Value) -> Result<Answer, IndexError> {
        if !self.breaker.allows() {
            return Err(IndexError::unavailable("it has just failed several times"));
        }
        let answer = self.whole_answer(request).await;
        self.breaker.record(matches!(&answer, Err(error @ IndexError::Unavailable(_)) if !is_refusal(error)));
        answer
    }

    /// A search that is under way when a rebuild ends finds its index deleted, so a quick failure is tried again.
    pub(crate) async fn whole_answer(&self, request: Value) -> Result<Answer, IndexError> {
        let began = Instant::now();
        for pause in PAUSES {
            match self.attempt(&request).await {
                Err(error) if !is_refusal(&error) && began.elapsed() < QUICK_FAILURE => tokio::time::sleep(pause).await,
                outcome => return outcome,
            }
        }
        self.attempt(&request).await
    }

    /// Counting visits every listing that has any of the terms, so the common ones among many are estimated
    /// from one shard's statistics.
    async fn estimate_common_terms(&self, terms: &[(Field, &str)]) -> Result<HashMap<String, u64>, IndexError> {
        let field = Field::Terms.name();
        let weighted = terms.iter().map(|(_, term)| format!("{term}|1 "));
        let request = json!({"doc": {field: String::from_iter(weighted)}, "term_statistics": true, "positions": false, "offsets": false});
        let call = self.client.termvectors(TermvectorsParts::Index(&self.alias)).request_timeout(READ_TIMEOUT);
        let answer: Value = body(call.body(request).send().await).await?;
        let statistics = answer["term_vectors"][field]["terms"].as_object().into_iter().flatten();
        let frequencies = statistics.filter_map(|(term, statistics)| Some((term, statistics["doc_freq"].as_u64()?)));
        let common = frequencies.filter(|(_, frequency)| *frequency > COMMON);
        Ok(common.map(|(term, frequency)| (term.clone(), frequency * u64::from(self.shards))).collect())
    }

    /// An answer from only some shards is an error, so it is never shown or cached.
    async fn attempt(&self, request: &Value) -> Result<Answer, IndexError> {
        let index = [self.alias.as_str()];
        let search = self.client.search(SearchParts::Index(&index)).allow_partial_search_results(false);
        let answer: Answer = body(search.request_timeout(READ_TIMEOUT).body(request).send().await).await?;
        if answer.timed_out || answer.shards.failed > 0 {
            return Err(IndexError::unavailable("only some shards answered"));
        }
        Ok(answer)
    }
}

/// A request that the node refuses says nothing about the node, and would be refused again.
fn is_refusal(error: &IndexError) -> bool {
    matches!(error, IndexError::Unavailable(cause) if cause.starts_with("400"))
}

/// An aggregation's value is a double, which holds microseconds exactly until the year 2255.
fn timestamp(aggregation: &Value) -> Option<Timestamp> {
    Timestamp::from_microsecond(aggregation["value"].as_f64()? as i64).ok()
}

#[async_trait]
impl IndexReader for OpenSearchIndex {
    async fn search(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        self.ask(query::request(plan)).await?.found(plan)
    }

    async fn search_with_expiry(&self, plan: &QueryPlan<'_>) -> Result<(Found, Option<Timestamp>), IndexError> {
        let answer = self.ask(query::request_with_expiry(plan)).await?;
        Ok((answer.found(plan)?, timestamp(&answer.aggregations[query::EARLIEST_EXPIRY])))
    }

    async fn aggregate(&self, plan: &QueryPlan<'_>, asked: &Aggregations) -> Result<EngineAggregates, IndexError> {
        let answer = self.ask(aggregations::request(plan, asked)).await?.aggregations;
        Ok(EngineAggregates {
            values: aggregations::read_values(&answer, asked),
            stats: aggregations::read_stats(&answer, asked),
            earliest_expiry: timestamp(&answer[query::EARLIEST_EXPIRY]),
        })
    }

    async fn count(&self, terms: &[(Field, &str)], now: Timestamp) -> Result<Vec<u64>, IndexError> {
        // If the estimate fails, every term is counted. That call then reports a node that is down.
        let known = match terms.len() > FEW_TERMS && !self.breaker.has_tripped() {
            true => self.estimate_common_terms(terms).await.unwrap_or_else(|error| {
                tracing::warn!(%error, terms = terms.len(), "_termvectors failed, so every term is counted exactly");
                HashMap::new()
            }),
            false => HashMap::new(),
        };
        let known = |(field, term): &(Field, &str)| known.get(*term).copied().filter(|_| *field == Field::Terms);
        let others = terms.iter().filter(|term| known(term).is_none());
        let each: Vec<Value> = others.map(|(field, term)| json!({"term": {field.name(): term}})).collect();
        let request = json!({
            "size": 0,
            "track_total_hits": false,
            "query": {"bool": {"filter": {"bool": {"should": each}}, "must_not": query::expired(now)}},
            "aggs": {"each": {"filters": {"filters": each}}},
        });
        let counts = if each.is_empty() { Value::Null } else { self.ask(request).await?.aggregations };
        let mut counts = buckets(&counts["each"]).map(|(_, count)| count);
        Ok(terms.iter().map(|term| known(term).or_else(|| counts.next()).unwrap_or_default()).collect())
    }

    async fn neighbours(&self, field: Field, words: &[(&str, u8)]) -> Result<Vec<Vec<Neighbour>>, IndexError> {
        if words.is_empty() {
            return Ok(Vec::new());
        }
        let mut request = json!({"size": 0});
        for (at, (word, edits)) in words.iter().enumerate() {
            request["suggest"][at.to_string()] = json!({"text": word, "term": {
                "field": field.name(), "max_edits": edits, "prefix_length": 0, "min_word_length": 3,
                "suggest_mode": "always", "max_term_freq": 1_000_000, "size": MOST_NEIGHBOURS, "max_inspections": 1,
            }});
        }
        let mut answer = self.ask(request).await?;
        let neighbours = |at: usize| {
            let options = answer.suggest.remove(&at.to_string()).into_iter().flatten().flat_map(|found| found.options);
            options.map(|option| Neighbour { word: option.text, frequency: option.freq }).collect()
        };
        Ok((0..words.len()).map(neighbours).collect())
    }

    fn is_in_process(&self) -> bool {
        false
    }
}
