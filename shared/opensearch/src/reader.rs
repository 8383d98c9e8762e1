//! The calls that a search makes of an engine.

use async_trait::async_trait;
use jiff::Timestamp;
use nearby_domain::search::{Aggregations, Criteria};
use nearby_index::{EngineAggregates, Found, IndexError, IndexReader, Neighbour, QueryPlan, WordForms};
use nearby_text::Field;
use serde_json::{Value, json};

use crate::asking::Scope;
use crate::client::OpenSearchIndex;
use crate::{aggregations, query};

const MOST_NEIGHBOURS: usize = 60;

/// An aggregation's value is a double, which holds microseconds exactly until the year 2255.
fn timestamp(aggregation: &Value) -> Option<Timestamp> {
    Timestamp::from_microsecond(aggregation["value"].as_f64()? as i64).ok()
}

#[async_trait]
impl IndexReader for OpenSearchIndex {
    async fn search(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        self.ask_plan(plan, |layout| query::request(plan, layout)).await?.found(plan)
    }

    async fn search_with_expiry(&self, plan: &QueryPlan<'_>) -> Result<(Found, Option<Timestamp>), IndexError> {
        let answer = self.ask_plan(plan, |layout| query::request_with_expiry(plan, layout)).await?;
        Ok((answer.found(plan)?, timestamp(&answer.aggregations[query::EARLIEST_EXPIRY])))
    }

    async fn aggregate(&self, plan: &QueryPlan<'_>, asked: &Aggregations) -> Result<EngineAggregates, IndexError> {
        let answer = self.ask_plan(plan, |layout| aggregations::request(plan, asked, layout)).await?.aggregations;
        Ok(EngineAggregates {
            values: aggregations::read_values(&answer, asked),
            stats: aggregations::read_stats(&answer, asked),
            earliest_expiry: timestamp(&answer[query::EARLIEST_EXPIRY]),
        })
    }

    async fn count(&self, terms: &[(Field, &str)], now: Timestamp) -> Result<Vec<u64>, IndexError> {
        self.count_terms(terms, now).await
    }

    async fn count_words(
        &self,
        words: &[WordForms],
        criteria: &Criteria,
        now: Timestamp,
    ) -> Result<Vec<u64>, IndexError> {
        self.count_commonest_forms(words, criteria, now).await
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
        let mut answer = self.ask(&Scope::of(&self.alias, Vec::new()), &request).await?;
        Ok((0..words.len()).map(|at| answer.take_suggestions(&at.to_string())).collect())
    }

    fn is_in_process(&self) -> bool {
        false
    }
}
