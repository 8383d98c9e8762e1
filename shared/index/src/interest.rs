//! Describes which listings a cached answer depends on. The cache compares it with the summary of each change.

use jiff::Timestamp;
use nearby_domain::ListingId;
use nearby_domain::geo::Bounds;
use nearby_domain::search::{Criteria, Facet, Label, Near, label_key};
use nearby_text::{Clause, Field};
use serde::{Deserialize, Serialize};

use crate::plan::{Matching, QueryPlan};
use crate::term_filter::TermProbe;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Interest {
    Listing(ListingId),
    Search {
        near: Option<Near>,
        bbox: Option<Bounds>,
        /// A listing can affect the answer only if it matches at least one probe of every inner list.
        needs: Vec<Vec<TermProbe>>,
        /// When a listing that the total or a facet counts may expire. No change is logged for an expiry.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts_good_until: Option<Timestamp>,
    },
}

impl Interest {
    pub(crate) fn in_criteria(criteria: &Criteria, facets: &[Facet], words: Vec<Vec<TermProbe>>) -> Self {
        // A facet counts listings that its own filter leaves out.
        let traced = [Label::Type, Label::Category].into_iter();
        let traced = traced.filter(|label| facets.iter().all(|facet| facet.label() != Some(*label)));
        let probes = |label| {
            Some(criteria.labels.get(&label)?.iter().map(|value| TermProbe::term(&label_key(label, value))).collect())
        };
        Self::Search {
            near: criteria.near,
            bbox: criteria.bbox,
            needs: traced.filter_map(probes).chain(words).collect(),
            counts_good_until: None,
        }
    }

    /// `spelling` holds what spelling correction looked up. A listing that matches one of those probes could
    /// change the correction, even if it has none of the query's words.
    pub(crate) fn in_search(plan: &QueryPlan<'_>, spelling: Vec<TermProbe>) -> Self {
        let words: Vec<Vec<TermProbe>> = plan.text.words.iter().map(|word| probes(&word.clause)).collect();
        if words.is_empty() || (plan.matching == Matching::EveryWord && spelling.is_empty()) {
            return Self::in_criteria(plan.criteria, plan.facets, words);
        }
        let mut any = [words.concat(), spelling].concat();
        any.sort_unstable();
        any.dedup();
        Self::in_criteria(plan.criteria, plan.facets, vec![any])
    }

    pub(crate) fn with_counts_good_until(mut self, until: Option<Timestamp>) -> Self {
        if let Self::Search { counts_good_until, .. } = &mut self {
            *counts_good_until = until;
        }
        self
    }

    /// Whether the answer may count a listing that has expired. It is then not fresh, but will do as a stale one.
    pub fn has_expired(&self, now_micros: i64) -> bool {
        matches!(self, Self::Search { counts_good_until: Some(until), .. } if until.as_microsecond() <= now_micros)
    }
}

/// A listing that matches the clause matches at least one of these probes.
pub(crate) fn probes(clause: &Clause) -> Vec<TermProbe> {
    let probe = |leaf: &Clause| match leaf {
        Clause::Term { field: Field::Words, text, .. } => Some(TermProbe::Like(text.clone(), 0)),
        Clause::Term { text, .. } => Some(TermProbe::term(text)),
        Clause::Prefix { text, .. } => Some(TermProbe::Start(text.clone())),
        Clause::Phrase(words) => words.first().map(|word| TermProbe::Like(word.clone(), 0)),
        Clause::All(_) | Clause::Best(_) => None,
    };
    clause.leaves().into_iter().filter_map(probe).collect()
}
