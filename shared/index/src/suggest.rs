//! Suggests titles that complete what has been typed.

use nearby_domain::search::{Criteria, Sort};
use nearby_text::scripts::{in_other_layout, transliterations};
use nearby_text::{Clause, Field, Query, TextPlan, Wanted, clause_for};

use crate::card::Card;
use crate::engine::IndexError;
use crate::interest::{Interest, probes};
use crate::plan::{Matching, QueryPlan};
use crate::searcher::{Answer, Searcher};
use crate::spelling::{allowed_edits, nearest};
use crate::term_filter::TermProbe;

const MOST_WORDS: usize = 8;
const MOST_NEIGHBOURS: usize = 5;
/// How far to look for distinct titles when many listings share one.
const DEEPEST: usize = 200;

impl Searcher<'_> {
    pub async fn suggest(&self, criteria: &Criteria, limit: usize) -> Result<Answer<Vec<String>>, IndexError> {
        let typed = criteria.q.as_deref().filter(|typed| typed.chars().count() >= 2).unwrap_or_default();
        let mut starts = Query::title_starts(typed);
        starts.truncate(MOST_WORDS);
        let mut cards = self.find_titles(&starts, criteria, limit).await?;
        let probes = |spellings: &Vec<String>| {
            spellings.iter().flat_map(|start| probes(&Clause::title_start(start, 1.0))).collect()
        };
        let mut needs: Vec<Vec<TermProbe>> = starts.iter().map(probes).collect();
        if cards.is_empty() && !starts.is_empty() {
            // A correction could match any new title, so the cached answer depends on all of them.
            needs.clear();
            self.add_mistakes(typed, &mut starts).await?;
            cards = self.find_titles(&starts, criteria, limit).await?;
        }
        let good_until = cards.iter().filter_map(|card| card.expires_at).min();
        let mut titles: Vec<String> = cards.into_iter().map(|card| card.title).collect();
        let typed = typed.to_lowercase();
        titles.sort_by_key(|title| !title.to_lowercase().starts_with(&typed));
        titles.truncate(limit);
        Ok(Answer { value: titles, interest: Interest::in_criteria(criteria, &[], needs), good_until })
    }

    /// Listings with distinct titles. `starts` has each typed word's spellings, one of which must start a title's word.
    async fn find_titles(
        &self,
        starts: &[Vec<String>],
        criteria: &Criteria,
        limit: usize,
    ) -> Result<Vec<Card>, IndexError> {
        let mut cards: Vec<Card> = Vec::new();
        if starts.is_empty() {
            return Ok(cards);
        }
        let wanted = |spellings: &Vec<String>| {
            let by_likelihood =
                spellings.iter().zip(1..).map(|(start, rank)| Clause::title_start(start, 1.0 / rank as f32));
            Wanted { typed: String::new(), clause: Clause::best(by_likelihood) }
        };
        let text = TextPlan {
            words: starts.iter().map(wanted).collect(),
            lifts: starts.iter().map(|spellings| clause_for(&spellings[0], 1.0)).collect(),
            excluded: Vec::new(),
        };
        for depth in [2 * limit, DEEPEST] {
            let plan = QueryPlan {
                text: &text,
                matching: Matching::EveryWord,
                criteria,
                now: self.index.now,
                sort: Sort::Relevance,
                after: None,
                offset: 0,
                limit: depth,
                facets: &[],
            };
            let found = self.index.search(&plan).await?;
            let mut seen = std::collections::HashSet::new();
            cards = found
                .hits
                .into_iter()
                .map(|hit| hit.card)
                .filter(|card| seen.insert(card.title.to_lowercase()))
                .collect();
            if cards.len() >= limit || found.total <= depth as u64 {
                break;
            }
        }
        Ok(cards)
    }

    async fn add_mistakes(&self, typed: &str, starts: &mut [Vec<String>]) -> Result<(), IndexError> {
        let words: Vec<String> = starts.iter().map(|spellings| spellings[0].clone()).collect();
        let edits = |word: &str| if word.chars().all(char::is_alphabetic) { allowed_edits(word) } else { 0 };
        let asked: Vec<(&str, u8)> =
            words.iter().map(|word| (word.as_str(), edits(word))).filter(|word| word.1 > 0).collect();
        let mut answers = self.index.neighbours(Field::TitleStarts, &asked).await?.into_iter();
        for (word, spellings) in words.iter().zip(starts) {
            let run = typed.split(' ').find(|run| run.to_lowercase().contains(word));
            spellings.extend(run.and_then(in_other_layout));
            if edits(word) > 0 {
                spellings.extend(nearest(word, answers.next().unwrap_or_default(), MOST_NEIGHBOURS));
                spellings.extend(transliterations(word).into_iter().take(1));
            }
        }
        Ok(())
    }
}
