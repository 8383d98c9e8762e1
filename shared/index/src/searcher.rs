//! Runs a search on an engine: as typed first, then corrected, then with words left out.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use futures::future::try_join_all;
use jiff::Timestamp;
use nearby_domain::search::{Facet, Search, Sort};
use nearby_text::{Query, TextPlan, Thesaurus};

use crate::gist::Sign;
use crate::spelling::{self, RARE};
use crate::{FacetCount, Found, IndexError, IndexReader, Interest, Matching, QueryPlan, SearchPage, answer, facets};

/// With fewer listings that have every word, the closest others follow.
const ENOUGH_WITH_EVERY_WORD: u64 = 10;

/// An answer, with what a cache must know to tell when it is out of date.
pub struct Answer<T> {
    pub value: T,
    pub interest: Interest,
    /// When the first of its listings expires.
    pub good_until: Option<Timestamp>,
}

/// Serves one request.
pub struct Searcher<'a> {
    pub(crate) index: &'a dyn IndexReader,
    pub(crate) thesaurus: &'a Thesaurus,
    pub(crate) now: Timestamp,
    engine_nanos: AtomicU64,
}

impl<'a> Searcher<'a> {
    pub fn new(index: &'a dyn IndexReader, thesaurus: &'a Thesaurus, now: Timestamp) -> Self {
        Self { index, thesaurus, now, engine_nanos: AtomicU64::new(0) }
    }

    /// How long it has waited for the engine.
    pub fn engine_time(&self) -> Duration {
        Duration::from_nanos(self.engine_nanos.load(Ordering::Relaxed))
    }

    pub(crate) async fn timed<T>(&self, call: impl Future<Output = T>) -> T {
        let began = Instant::now();
        let result = call.await;
        self.engine_nanos.fetch_add(began.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    pub async fn search(&self, search: &Search) -> Result<Answer<SearchPage>, IndexError> {
        let mut query = search.criteria.q.as_deref().map(Query::parse);
        let mut doubts = Vec::new();
        let (text, mut found) = self.find_every_word(search, query.as_mut(), &mut doubts).await?;
        let corrected_query = query.as_ref().and_then(Query::corrected);
        if found.total >= RARE && corrected_query.is_none() {
            doubts.clear();
        }
        let may_leave_out = !search.all_words && search.sort == Sort::Relevance && text.words.len() > 1;
        let mut plan = self.plan(search, &text);
        if may_leave_out && found.total < ENOUGH_WITH_EVERY_WORD {
            plan.matching = Matching::AnyWord;
            found = self.timed(self.index.search(&plan)).await?;
        }
        let facets = self.facets(&plan, found.facets).await?;
        let has_more = found.hits.len() > search.limit;
        found.hits.truncate(search.limit);
        let good_until = found.hits.iter().filter_map(|hit| hit.card.expires_at).min();
        let page = SearchPage {
            next_cursor: found.hits.last().filter(|_| has_more).map(|last| search.cursor_at(last.position)),
            results: answer::results(found.hits, &text, search.criteria.near.as_ref()),
            total: found.total,
            page: search.page,
            limit: search.limit,
            facets,
            corrected_query,
        };
        Ok(Answer { value: page, interest: Interest::in_search(&plan, doubts), good_until })
    }

    fn plan<'p>(&self, search: &'p Search, text: &'p TextPlan) -> QueryPlan<'p> {
        QueryPlan {
            text,
            matching: Matching::EveryWord,
            criteria: &search.criteria,
            now: self.now,
            sort: search.sort,
            after: search.after,
            offset: search.offset(),
            // One more tells whether there is a next page.
            limit: search.limit + 1,
            facets: &search.facets,
        }
    }

    /// If enough listings have every word, no word is rare, and the vocabulary need not be asked at all.
    async fn find_every_word(
        &self,
        search: &Search,
        query: Option<&mut Query>,
        doubts: &mut Vec<Sign>,
    ) -> Result<(TextPlan, Found), IndexError> {
        let find = async |text: TextPlan| {
            let found = self.timed(self.index.search(&self.plan(search, &text))).await?;
            Ok::<_, IndexError>((text, found))
        };
        let Some(query) = query else { return find(TextPlan::default()).await };
        let mut as_typed = None;
        if !spelling::always_needs_vocabulary(query, self.thesaurus) {
            let (text, found) = find(query.plan()).await?;
            if found.total >= RARE {
                return Ok((text, found));
            }
            as_typed = Some((text, found));
        }
        *doubts = self.widen(query, !search.all_words).await?;
        let widened = query.plan();
        match as_typed {
            Some(as_typed) if as_typed.0 == widened => Ok(as_typed),
            _ => find(widened).await,
        }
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
                stored = self.index.search(&recount).await?.facets.pop().map(|facet| facet.1).unwrap_or_default();
            }
            Ok::<_, IndexError>((facet.name().to_owned(), facets::counts(facet, stored)))
        });
        Ok(self.timed(try_join_all(recounts)).await?.into_iter().collect())
    }
}
