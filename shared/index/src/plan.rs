//! One query as plain data, and what an engine answers.

use jiff::Timestamp;
use nearby_domain::search::{Criteria, Facet, Near, Position, Search, Sort};
use nearby_text::TextPlan;

use crate::card::Card;

/// Under [`Matching::AnyWord`], puts the listings that have every word before all others.
pub const EVERY_WORD_BONUS: f32 = 16_384.0;
/// What being right at the searcher's point adds to a listing's quality.
pub const NEARNESS_LIFT: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matching {
    EveryWord,
    /// A listing needs one of the first `among_first` words, which is at least 1. The others only add to its score.
    AnyWord {
        among_first: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct QueryPlan<'a> {
    pub text: &'a TextPlan,
    pub matching: Matching,
    /// The filters; `q` has become `text`.
    pub criteria: &'a Criteria,
    /// Listings that have expired by then are left out.
    pub now: Timestamp,
    pub sort: Sort,
    pub after: Option<Position>,
    pub offset: usize,
    pub limit: usize,
    pub facets: &'a [Facet],
}

impl<'a> QueryPlan<'a> {
    /// For the search's page of the listings that have every word.
    pub(crate) fn of(search: &'a Search, text: &'a TextPlan, now: Timestamp) -> Self {
        Self {
            text,
            matching: Matching::EveryWord,
            criteria: &search.criteria,
            now,
            sort: search.sort,
            after: search.after,
            offset: search.offset(),
            // After a cursor the total does not show whether there is a next page, so one more hit is asked for.
            limit: search.limit + usize::from(search.after.is_some()),
            facets: &search.facets,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Found {
    /// Exact, and regardless of `after`.
    pub total: u64,
    pub hits: Vec<Hit>,
    /// The commonest stored values of each facet, in any order.
    pub facets: Vec<(Facet, Vec<(String, u64)>)>,
}

#[derive(Clone, Debug)]
pub struct Hit {
    pub card: Card,
    pub position: Position,
    /// A bit for each of the plan's words that the listing lacks.
    pub missing: u64,
}

/// A listing with a list of numbers counts with each distinct one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NumberStats {
    pub count: u64,
    pub min: f64,
    pub max: f64,
    pub sum: f64,
}

impl NumberStats {
    /// Of one number that occurs so many times.
    pub fn of(number: f64, count: u64) -> Self {
        Self { count, min: number, max: number, sum: number * count as f64 }
    }

    pub fn merged(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            sum: self.sum + other.sum,
        }
    }

    pub fn average(&self) -> f64 {
        self.sum / self.count as f64
    }
}

/// What an engine answers to [`nearby_domain::search::Aggregations`], in their order.
#[derive(Clone, Debug, Default)]
pub struct EngineAggregates {
    /// The commonest stored values of each property, in any order. The engine leaves the prefix to its caller.
    pub values: Vec<Vec<(String, u64)>>,
    pub stats: Vec<Option<NumberStats>>,
    /// As [`crate::IndexReader::search_with_expiry`] gives it.
    pub earliest_expiry: Option<Timestamp>,
}

/// BM25's inverse document frequency, as Lucene has it.
pub fn idf(with_term: u64, documents: u64) -> f32 {
    (1.0 + (documents.saturating_sub(with_term) as f32 + 0.5) / (with_term as f32 + 0.5)).ln()
}

/// The boost for nearness falls linearly, and is zero at this distance.
pub fn nearness_range_km(near: &Near) -> f64 {
    near.radius_km.min(100.0)
}
