//! Counts the listings that have a term, by the cheapest way that is exact for rare terms.

use std::collections::HashMap;

use jiff::Timestamp;
use nearby_domain::search::Criteria;
use nearby_index::{IndexError, RARE, WordForms};
use nearby_text::Field;
use opensearch::TermvectorsParts;
use serde_json::{Map, Value, json};

use crate::aggregations::buckets;
use crate::asking::Scope;
use crate::client::{OpenSearchIndex, READ_TIMEOUT, body};
use crate::common_terms::COMMON;
use crate::{query, regions};

/// In a small index, up to this many terms are all counted exactly. A query of ten words has fewer.
const FEW_TERMS: usize = 40;

type Term<'a> = (Field, &'a str);

/// Terms in groups, of which only the commonest matters, and the counts that are known so far.
struct Tally<'a> {
    groups: Vec<Vec<Term<'a>>>,
    counts: HashMap<Term<'a>, u64>,
}

impl<'a> Tally<'a> {
    fn most(&self, group: &[Term<'a>]) -> u64 {
        group.iter().filter_map(|term| self.counts.get(term)).copied().max().unwrap_or(0)
    }

    /// The uncounted terms of the groups that may still be rare.
    fn open_terms(&self) -> Vec<Term<'a>> {
        let groups = self.groups.iter().filter(|group| self.most(group) < RARE);
        let mut terms = Vec::from_iter(groups.flatten().copied().filter(|term| !self.counts.contains_key(term)));
        terms.sort_unstable_by_key(|(field, text)| (field.name(), *text));
        terms.dedup();
        terms
    }
}

impl OpenSearchIndex {
    pub(crate) async fn count_terms(&self, terms: &[Term<'_>], now: Timestamp) -> Result<Vec<u64>, IndexError> {
        self.count_groups(terms.iter().map(|term| vec![*term]).collect(), Vec::new(), now).await
    }

    pub(crate) async fn count_commonest_forms(
        &self,
        words: &[WordForms],
        criteria: &Criteria,
        now: Timestamp,
    ) -> Result<Vec<u64>, IndexError> {
        let groups = words.iter().map(|forms| forms.iter().map(|(field, term)| (*field, term.as_str())).collect());
        let regions = if self.shards > 1 { regions::of_search(criteria) } else { Vec::new() };
        self.count_groups(groups.collect(), regions, now).await
    }

    /// Each way of counting gets only the terms that the ways before it left open.
    async fn count_groups(
        &self,
        groups: Vec<Vec<Term<'_>>>,
        regions: Vec<String>,
        now: Timestamp,
    ) -> Result<Vec<u64>, IndexError> {
        let remembered = |term: &Term<'_>| self.common_terms.get(term.0, term.1);
        let counts = groups.iter().flatten().filter_map(|term| Some((*term, remembered(term)?))).collect();
        let mut tally = Tally { groups, counts };

        let terms = tally.open_terms();
        let is_slow = terms.len() > FEW_TERMS || (self.shards == 1 && self.common_terms.is_index_large());
        if is_slow && !terms.is_empty() && !self.breaker.has_tripped() {
            // If the estimate fails, the next call reports a node that is down.
            match self.estimate_common(&terms).await {
                Ok(estimates) => tally.counts.extend(estimates),
                Err(error) => {
                    tracing::warn!(%error, terms = terms.len(), "_termvectors failed, so every term is counted exactly")
                }
            }
        }
        if !regions.is_empty() {
            // What is not rare in the search's own shards is not rare in all of them.
            let counts = self.count_exactly(&tally.open_terms(), regions, now).await?;
            tally.counts.extend(counts.into_iter().filter(|(_, count)| *count >= RARE));
        }
        let counts = self.count_exactly(&tally.open_terms(), Vec::new(), now).await?;
        tally.counts.extend(counts);

        for (term, count) in tally.counts.iter().filter(|(term, _)| remembered(term).is_none()) {
            self.common_terms.note(term.0, term.1, *count);
        }
        Ok(tally.groups.iter().map(|group| tally.most(group)).collect())
    }

    /// Visits every listing that has any of the terms.
    async fn count_exactly<'t>(
        &self,
        terms: &[Term<'t>],
        regions: Vec<String>,
        now: Timestamp,
    ) -> Result<Vec<(Term<'t>, u64)>, IndexError> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let each = Vec::from_iter(terms.iter().map(|(field, term)| json!({"term": {field.name(): term}})));
        let request = json!({
            "size": 0,
            "track_total_hits": false,
            "query": {"bool": {"filter": {"bool": {"should": each}}, "must_not": query::expired(now)}},
            "aggs": {"each": {"filters": {"filters": each}}},
        });
        let answer = self.ask(&Scope::of(&self.alias, regions), &request).await?;
        Ok(terms.iter().copied().zip(buckets(&answer.aggregations["each"]).map(|(_, count)| count)).collect())
    }

    /// Those of the terms that one shard's statistics show to be common. That visits no listing.
    async fn estimate_common<'t>(&self, terms: &[Term<'t>]) -> Result<Vec<(Term<'t>, u64)>, IndexError> {
        let mut document = Map::new();
        for (field, suffix) in [(Field::Terms, "|1 "), (Field::TitleStarts, " ")] {
            let texts = terms.iter().filter(|term| term.0 == field).flat_map(|term| [term.1, suffix]);
            document.insert(field.name().to_owned(), String::from_iter(texts).into());
        }
        let request = json!({"doc": document, "term_statistics": true, "field_statistics": false, "positions": false, "offsets": false});
        // An index by region insists on a routing value, and any will do.
        let call = self.search_client.termvectors(TermvectorsParts::Index(&self.alias)).routing("0");
        let answer: Value = body(call.request_timeout(READ_TIMEOUT).body(request).send().await).await?;
        let estimate = |term: &Term<'t>| {
            let in_shard = answer["term_vectors"][term.0.name()]["terms"][term.1]["doc_freq"].as_u64()?;
            (in_shard > COMMON).then_some((*term, in_shard * u64::from(self.shards)))
        };
        Ok(terms.iter().filter_map(estimate).collect())
    }
}
