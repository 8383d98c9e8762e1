//! The listings that an answer depends on, in a form that a [`crate::footprint::Footprint`] can be held against.

use nearby_domain::ListingId;
use nearby_domain::geo::Bounds;
use nearby_domain::search::{Criteria, Facet, Label, Near, label_key};
use nearby_text::{Clause, Field};
use serde::{Deserialize, Serialize};

use crate::gist::Sign;
use crate::{Matching, QueryPlan};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Interest {
    Listing(ListingId),
    Search {
        near: Option<Near>,
        bbox: Option<Bounds>,
        /// Such a listing shows one sign from each of these.
        needs: Vec<Vec<Sign>>,
    },
}

impl Interest {
    pub(crate) fn in_criteria(criteria: &Criteria, facets: &[Facet], words: Vec<Vec<Sign>>) -> Self {
        // A facet counts listings that its own filter leaves out.
        let traced = [Label::Type, Label::Category].into_iter();
        let traced = traced.filter(|label| facets.iter().all(|facet| facet.label() != Some(*label)));
        let signs = |label| {
            Some(criteria.labels.get(&label)?.iter().map(|value| Sign::term(&label_key(label, value))).collect())
        };
        Self::Search {
            near: criteria.near,
            bbox: criteria.bbox,
            needs: traced.filter_map(signs).chain(words).collect(),
        }
    }

    /// A listing with one of the `doubts` could change how the query is read, whatever else it has.
    pub(crate) fn in_search(plan: &QueryPlan<'_>, doubts: Vec<Sign>) -> Self {
        let words: Vec<Vec<Sign>> = plan.text.words.iter().map(|word| signs(&word.clause)).collect();
        if words.is_empty() || (plan.matching == Matching::EveryWord && doubts.is_empty()) {
            return Self::in_criteria(plan.criteria, plan.facets, words);
        }
        let mut any = [words.concat(), doubts].concat();
        any.sort_unstable();
        any.dedup();
        Self::in_criteria(plan.criteria, plan.facets, vec![any])
    }
}

/// A listing that the clause matches shows at least one.
pub(crate) fn signs(clause: &Clause) -> Vec<Sign> {
    let sign = |leaf: &Clause| match leaf {
        Clause::Term { field: Field::Words, text, .. } => Some(Sign::Like(text.clone(), 0)),
        Clause::Term { text, .. } => Some(Sign::term(text)),
        Clause::Prefix { text, .. } => Some(Sign::Start(text.clone())),
        Clause::Phrase(words) => words.first().map(|word| Sign::Like(word.clone(), 0)),
        Clause::All(_) | Clause::Best(_) => None,
    };
    clause.leaves().into_iter().filter_map(sign).collect()
}
