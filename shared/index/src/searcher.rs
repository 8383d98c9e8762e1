//! Runs a search on an engine: as typed first, then corrected, then with words left out.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use futures::future::try_join_all;
use jiff::Timestamp;
use nearby_domain::search::{Facet, Search, Sort};
use nearby_text::{Field, Query, TextPlan, Thesaurus};

use crate::answer::{self, FacetCount, SearchPage};
use crate::engine::{IndexError, IndexReader};
use crate::facets;
use crate::interest::Interest;
use crate::plan::{Found, Matching, QueryPlan};
use crate::spelling::{self, QueryExpander, RARE};
use crate::term_filter::TermProbe;
use crate::timed_index::TimedIndex;

/// If fewer listings than this have every word, those that have some of the words follow them.
const ENOUGH_WITH_EVERY_WORD: u64 = 10;
/// In a longer query, such a partial match needs one of the [`RAREST_WORDS`].
const LONG_QUERY_WORDS: usize = 16;
const RAREST_WORDS: usize = 8;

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
    is_for_cache: bool,
    /// Among the matches of every search so far. `i64::MAX`, which is no valid time, stands for none.
    earliest_expiry_micros: AtomicI64,
}

impl<'a> Searcher<'a> {
    pub fn new(index: &'a dyn IndexReader, thesaurus: &'a Thesaurus, now: Timestamp) -> Self {
        let earliest_expiry_micros = AtomicI64::new(i64::MAX);
        Self { index: TimedIndex::new(index, now), thesaurus, is_for_cache: false, earliest_expiry_micros }
    }

    /// An answer that will be cached must also say how long its counts hold, which is more work for the engine.
    pub fn for_cache(self, is_for_cache: bool) -> Self {
        Self { is_for_cache, ..self }
    }

    /// How long it has waited for the engine.
    pub fn engine_time(&self) -> Duration {
        self.index.elapsed()
    }

    pub async fn search(&self, search: &Search) -> Result<Answer<SearchPage>, IndexError> {
        let mut query = search.criteria.q.as_deref().map(Query::parse);
        let mut spelling_probes = Vec::new();
        let (mut text, mut found) = self.find_every_word(search, query.as_mut(), &mut spelling_probes).await?;
        let corrected_query = query.as_ref().and_then(Query::corrected);
        if found.total >= RARE && corrected_query.is_none() {
            spelling_probes.clear();
        }
        let may_leave_out = !search.all_words && search.sort == Sort::Relevance && text.words.len() > 1;
        let mut matching = Matching::EveryWord;
        if may_leave_out && found.total < ENOUGH_WITH_EVERY_WORD {
            matching = Matching::AnyWord { among_first: self.put_rarest_first(&mut text).await? };
            found = self.find(&QueryPlan { matching, ..self.plan(search, &text) }).await?;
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
        let counts_good_until = Timestamp::from_microsecond(self.earliest_expiry_micros.load(Ordering::Relaxed)).ok();
        let interest = Interest::in_search(&plan, spelling_probes).with_counts_good_until(counts_good_until);
        Ok(Answer { value: page, interest, good_until })
    }

    async fn find(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        self.index.timed(self.find_untimed(plan)).await
    }

    async fn find_untimed(&self, plan: &QueryPlan<'_>) -> Result<Found, IndexError> {
        if !self.is_for_cache {
            return self.index.untimed.search(plan).await;
        }
        let (found, expiry) = self.index.untimed.search_with_expiry(plan).await?;
        self.earliest_expiry_micros.fetch_min(expiry.map_or(i64::MAX, Timestamp::as_microsecond), Ordering::Relaxed);
        Ok(found)
    }

    fn plan<'p>(&self, search: &'p Search, text: &'p TextPlan) -> QueryPlan<'p> {
        QueryPlan {
            text,
            matching: Matching::EveryWord,
            criteria: &search.criteria,
            now: self.index.now,
            sort: search.sort,
            after: search.after,
            offset: search.offset(),
            // After a cursor the total does not show whether there is a next page, so one more hit is asked for.
            limit: search.limit + usize::from(search.after.is_some()),
            facets: &search.facets,
        }
    }

    /// If enough listings have every word, no word is rare, and the vocabulary need not be asked at all.
    async fn find_every_word(
        &self,
        search: &Search,
        query: Option<&mut Query>,
        spelling_probes: &mut Vec<TermProbe>,
    ) -> Result<(TextPlan, Found), IndexError> {
        let find = async |text: TextPlan| {
            let found = self.find(&self.plan(search, &text)).await?;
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
        let expander = QueryExpander { index: &self.index, thesaurus: self.thesaurus };
        *spelling_probes = expander.expand(query, !search.all_words).await?;
        let expanded = query.plan();
        match as_typed {
            Some(as_typed) if as_typed.0 == expanded => Ok(as_typed),
            _ => find(expanded).await,
        }
    }

    /// Nearly every listing has some word of a very long query, so only its rarest words make a partial match.
    /// Moves those to the front, and returns their number.
    async fn put_rarest_first(&self, text: &mut TextPlan) -> Result<usize, IndexError> {
        if text.words.len() <= LONG_QUERY_WORDS {
            return Ok(text.words.len());
        }
        let terms: Vec<Vec<(Field, &str)>> = text.words.iter().map(|word| word.clause.terms()).collect();
        let mut counts = self.index.count(&terms.concat()).await?.into_iter();
        let mut commonness = |terms: &Vec<_>| match counts.by_ref().take(terms.len()).max() {
            Some(0) => u64::MAX,
            Some(count) => count,
            None => u64::MAX - 1,
        };
        let mut rarest_first = Vec::from_iter(terms.iter().map(&mut commonness).zip(0..));
        rarest_first.sort_unstable();
        let leads = |at: &usize| rarest_first[..RAREST_WORDS].iter().any(|(_, rare)| rare == at);
        let mut words = Vec::from_iter(std::mem::take(&mut text.words).into_iter().enumerate());
        words.sort_by_key(|(at, _)| !leads(at));
        text.words = words.into_iter().map(|(_, word)| word).collect();
        Ok(RAREST_WORDS)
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
                stored = self.find_untimed(&recount).await?.facets.pop().map(|facet| facet.1).unwrap_or_default();
            }
            Ok::<_, IndexError>((facet.name().to_owned(), facets::counts(facet, stored)))
        });
        Ok(self.index.timed(try_join_all(recounts)).await?.into_iter().collect())
    }
}
