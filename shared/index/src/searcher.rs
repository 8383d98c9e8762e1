//! Runs a search on an engine: as typed first, then corrected, then with words left out.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use futures::future::try_join_all;
use jiff::Timestamp;
use nearby_domain::search::{Facet, Search, Sort};
use nearby_text::{Field, Query, TextPlan, Thesaurus};

use crate::spelling::{self, RARE};
use crate::term_filter::TermProbe;
use crate::{FacetCount, Found, IndexError, IndexReader, Interest, Matching, QueryPlan, SearchPage, answer, facets};

/// With fewer listings that have every word, the closest others follow.
const ENOUGH_WITH_EVERY_WORD: u64 = 10;
const MOST_WORDS_THAT_ALL_LEAD: usize = 16;
const LEADING_WORDS: usize = 8;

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
        let (mut text, mut found) = self.find_every_word(search, query.as_mut(), &mut doubts).await?;
        let corrected_query = query.as_ref().and_then(Query::corrected);
        if found.total >= RARE && corrected_query.is_none() {
            doubts.clear();
        }
        let may_leave_out = !search.all_words && search.sort == Sort::Relevance && text.words.len() > 1;
        let mut matching = Matching::EveryWord;
        if may_leave_out && found.total < ENOUGH_WITH_EVERY_WORD {
            matching = Matching::AnyWord { among_first: self.lead_with_rarest(&mut text).await? };
            found = self.timed(self.index.search(&QueryPlan { matching, ..self.plan(search, &text) })).await?;
        }
        let plan = QueryPlan { matching, ..self.plan(search, &text) };
        let facets = self.facets(&plan, found.facets).await?;
        let has_more = match search.after {
            Some(_) => found.hits.len() > search.limit,
            None => found.total > (search.offset() + search.limit) as u64,
        };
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
            // After a cursor the total does not tell whether there is a next page, so one more does.
            limit: search.limit + usize::from(search.after.is_some()),
            facets: &search.facets,
        }
    }

    /// If enough listings have every word, no word is rare, and the vocabulary need not be asked at all.
    async fn find_every_word(
        &self,
        search: &Search,
        query: Option<&mut Query>,
        doubts: &mut Vec<TermProbe>,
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

    /// Nearly every listing has some word of a very long query, so only its rarest words bring one in.
    /// Puts those first, and returns how many they are.
    async fn lead_with_rarest(&self, text: &mut TextPlan) -> Result<usize, IndexError> {
        if text.words.len() <= MOST_WORDS_THAT_ALL_LEAD {
            return Ok(text.words.len());
        }
        let terms: Vec<Vec<(Field, &str)>> = text.words.iter().map(|word| word.clause.terms()).collect();
        let mut counts = self.timed(self.index.count(&terms.concat(), self.now)).await?.into_iter();
        let mut commonness = |terms: &Vec<_>| match counts.by_ref().take(terms.len()).max() {
            Some(0) => u64::MAX,
            Some(count) => count,
            None => u64::MAX - 1,
        };
        let mut rarest_first = Vec::from_iter(terms.iter().map(&mut commonness).zip(0..));
        rarest_first.sort_unstable();
        let leads = |at: &usize| rarest_first[..LEADING_WORDS].iter().any(|(_, rare)| rare == at);
        let mut words = Vec::from_iter(std::mem::take(&mut text.words).into_iter().enumerate());
        words.sort_by_key(|(at, _)| !leads(at));
        text.words = words.into_iter().map(|(_, word)| word).collect();
        Ok(LEADING_WORDS)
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
