//! What the node answers to a search.

use std::collections::{HashMap, HashSet};

use nearby_domain::search::Position;
use nearby_index::{Card, Found, Hit, IndexError, Matching, Neighbour, QueryPlan};
use serde::Deserialize;
use serde_json::Value;

use crate::aggregations::value_counts;
use crate::{query, stored_card};

#[derive(Deserialize)]
pub(crate) struct Answer<H = RawHit> {
    timed_out: bool,
    #[serde(rename = "_shards")]
    shards: Shards,
    pub hits: Hits<H>,
    #[serde(default)]
    pub aggregations: Value,
    #[serde(default)]
    suggest: HashMap<String, Vec<Suggestions>>,
}

#[derive(Deserialize)]
struct Shards {
    failed: u32,
}

#[derive(Deserialize)]
pub(crate) struct Hits<H> {
    total: Option<Total>,
    pub hits: Vec<H>,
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

impl<H> Answer<H> {
    pub fn is_partial(&self) -> bool {
        self.timed_out || self.shards.failed > 0
    }
}

impl Answer {
    pub fn take_suggestions(&mut self, name: &str) -> Vec<Neighbour> {
        let options = self.suggest.remove(name).into_iter().flatten().flat_map(|found| found.options);
        options.map(|option| Neighbour { word: option.text, frequency: option.freq }).collect()
    }

    pub fn found(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        let counts = |name: &str| value_counts(&self.aggregations[name], "");
        let mut hits: Vec<Hit> = self.hits.hits.iter().map(|hit| hit.read(plan)).collect::<Result<_, _>>()?;
        // A listing that is moving lies in two shards for a moment.
        let mut ids = HashSet::with_capacity(hits.len());
        hits.retain(|hit| ids.insert(hit.card.id));
        Ok(Found {
            total: self.hits.total.as_ref().map_or(0, |total| total.value),
            hits,
            facets: plan.facets.iter().map(|facet| (*facet, counts(facet.name()))).collect(),
        })
    }
}

impl RawHit {
    pub fn card(&self) -> Result<Card, IndexError> {
        stored_card::decode(&self.fields.card[0]).map_err(IndexError::unavailable)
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
