//! Answers a search: reads its conditions, finds its words on an engine, and makes the page.

use std::collections::BTreeMap;
use std::time::Duration;

use futures::future::try_join_all;
use jiff::Timestamp;
use nearby_domain::search::{Criteria, Facet, Near, Search};
use nearby_text::Thesaurus;

use crate::aggregation;
use crate::answer::{self, FurtherOut, SearchPage};
use crate::engine::{IndexError, IndexReader};
use crate::facet_count::FacetCount;
use crate::facets;
use crate::interest::Interest;
use crate::plan::QueryPlan;
use crate::price_order::PriceOrder;
use crate::timed_index::TimedIndex;
use crate::understanding;
use crate::word_search::{Outcome, WordSearch};

/// An empty page offers the first of these radii that has results.
const FURTHER_OUT_KM: [f64; 2] = [100.0, 500.0];
const FURTHEST_OUT_KM: f64 = FURTHER_OUT_KM[1];

/// An answer, with what a cache must know to tell when it is out of date.
pub struct Answer<T> {
    pub value: T,
    pub interest: Interest,
    /// When the first of the listings that it shows expires. Those that it only counts are in `interest`.
    pub good_until: Option<Timestamp>,
}

/// Serves one request.
pub struct Searcher<'a> {
    pub(crate) index: TimedIndex<'a>,
    thesaurus: &'a Thesaurus,
}

impl<'a> Searcher<'a> {
    pub fn new(index: &'a dyn IndexReader, thesaurus: &'a Thesaurus, now: Timestamp) -> Self {
        Self { index: TimedIndex::new(index, now), thesaurus }
    }

    /// An answer that will be cached must also say how long its counts hold, which is more work for the engine.
    pub fn for_cache(mut self, is_for_cache: bool) -> Self {
        self.index.tracks_expiry = is_for_cache;
        self
    }

    /// How long it has waited for the engine.
    pub fn engine_time(&self) -> Duration {
        self.index.elapsed()
    }

    pub async fn search(&self, asked: &Search) -> Result<Answer<SearchPage>, IndexError> {
        let understanding = understanding::read(&self.index, asked).await?;
        let search = understanding.as_ref().map_or(asked, |understanding| &understanding.search);
        let mut outcome = self.find_page(search).await?;
        let counted = std::mem::take(&mut outcome.found.facets);
        let mut hits = std::mem::take(&mut outcome.found.hits);
        let total = outcome.found.total;
        let plan = QueryPlan { matching: outcome.matching, ..QueryPlan::of(search, &outcome.text, self.index.now) };
        let mut facets = self.facets(&plan, counted).await?;
        let mut spec_facets = aggregation::SpecFacets::default();
        let mut aggregated = aggregation::Aggregated::default();
        if !search.spec_facets.is_empty() {
            spec_facets = self.index.timed(aggregation::spec_facets(&self.index, &plan, &search.spec_facets)).await?;
            facets.append(&mut spec_facets.counts);
        }
        if !search.aggregations.is_empty() {
            aggregated = self.index.timed(aggregation::aggregate(&self.index, &plan, &search.aggregations)).await?;
        }
        let has_more = match search.after {
            Some(_) => hits.len() > search.limit,
            None => total > (search.offset() + search.limit) as u64,
        };
        hits.truncate(search.limit);
        let good_until = hits.iter().filter_map(|hit| hit.card.expires_at).min();

        let widest = within(search, FURTHEST_OUT_KM).filter(|_| total == 0);
        let watched = QueryPlan { criteria: &widest.as_ref().unwrap_or(search).criteria, ..plan };
        let interest = match understanding.as_ref().is_some_and(|understanding| understanding.ignores_currency) {
            true => Interest::in_criteria(watched.criteria, plan.facets, Vec::new()),
            false => Interest::in_search(&watched, std::mem::take(&mut outcome.probes)),
        };
        let further_out = match &widest {
            Some(widest) => self.further_out(search, widest).await?,
            None => None,
        };
        let page = SearchPage {
            next_cursor: hits.last().filter(|_| has_more).map(|last| asked.cursor_at(last.position)),
            results: answer::results(hits, &outcome.text, &outcome.concepts, search.criteria.near.as_ref()),
            total,
            page: search.page,
            limit: search.limit,
            facets,
            facet_stats: spec_facets.stats,
            aggregated,
            corrected_query: outcome.corrected_query,
            did_you_mean: outcome.did_you_mean,
            further_out,
            understood: understanding.map(|understanding| understanding.understood),
            place: None,
            words: outcome.text.words,
        };
        Ok(Answer { value: page, interest: interest.with_counts_good_until(self.index.earliest_expiry()), good_until })
    }

    async fn find_page(&self, search: &Search) -> Result<Outcome, IndexError> {
        let Some(order) = PriceOrder::of(&self.index, search) else { return self.find_words(search).await };
        let mut outcome = self.find_words(&order.counting).await?;
        let plan = QueryPlan { matching: outcome.matching, ..QueryPlan::of(search, &outcome.text, self.index.now) };
        order.apply(&self.index, &plan, &mut outcome.found).await?;
        Ok(outcome)
    }

    async fn find_words(&self, search: &Search) -> Result<Outcome, IndexError> {
        WordSearch { index: &self.index, thesaurus: self.thesaurus, search }.run().await
    }

    /// The widest search goes first, because for most empty pages it is empty too.
    async fn further_out(&self, search: &Search, widest: &Search) -> Result<Option<FurtherOut>, IndexError> {
        let total = self.find_words(widest).await?.found.total;
        if total == 0 {
            return Ok(None);
        }
        if let Some(wider) = within(search, FURTHER_OUT_KM[0]) {
            let total = self.find_words(&wider).await?.found.total;
            if total > 0 {
                return Ok(Some(FurtherOut { max_distance_km: FURTHER_OUT_KM[0], total }));
            }
        }
        Ok(Some(FurtherOut { max_distance_km: FURTHEST_OUT_KM, total }))
    }

    /// Counts again for each facet whose own filter is set.
    async fn facets(
        &self,
        plan: &QueryPlan<'_>,
        counted: Vec<(Facet, Vec<(String, u64)>)>,
    ) -> Result<BTreeMap<String, Vec<FacetCount>>, IndexError> {
        let recounts = counted.into_iter().map(|(facet, mut stored)| async move {
            if let Some(criteria) = facets::without_own_filter(facet, plan.criteria) {
                let recount =
                    QueryPlan { criteria: &criteria, after: None, offset: 0, limit: 0, facets: &[facet], ..*plan };
                let mut found = self.index.search_untimed(&recount).await?;
                stored = found.facets.pop().map(|facet| facet.1).unwrap_or_default();
            }
            Ok::<_, IndexError>((facet.name().to_owned(), facets::counts(facet, stored)))
        });
        Ok(self.index.timed(try_join_all(recounts)).await?.into_iter().collect())
    }
}

/// A search that only counts the same matches in a larger radius. `None` if it has no radius, or a larger one already.
fn within(search: &Search, radius_km: f64) -> Option<Search> {
    let near = search.criteria.near.filter(|near| near.radius_km < radius_km)?;
    let criteria = Criteria { near: Some(Near { radius_km, ..near }), ..search.criteria.clone() };
    Some(Search { criteria, page: 1, skip: 0, limit: 0, after: None, facets: Vec::new(), ..search.clone() })
}
