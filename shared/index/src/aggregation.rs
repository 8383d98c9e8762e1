//! Counts and statistics over all matches of a search: those that it asks for, and its facets on specifications.

use std::collections::BTreeMap;

use futures::future::try_join_all;
use nearby_domain::search::{Aggregations, Criteria, NumberProperty, SpecFacet, TextProperty, ValueCounts};
use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::IndexError;
use crate::facet_count::FacetCount;
use crate::facets::{self, MOST_VALUES};
use crate::plan::{EngineAggregates, NumberStats, QueryPlan};
use crate::timed_index::TimedIndex;

/// The answers to a search's [`Aggregations`], in their order.
#[derive(Clone, Debug, Default)]
pub struct Aggregated {
    /// The commonest first.
    pub values: Vec<Vec<FacetCount>>,
    /// `None` where no match has a number.
    pub stats: Vec<Option<NumberStats>>,
}

/// The least and the greatest number among the listings that a facet counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct FacetStats {
    pub min: f64,
    pub max: f64,
}

pub(crate) async fn aggregate(
    index: &TimedIndex<'_>,
    plan: &QueryPlan<'_>,
    asked: &Aggregations,
) -> Result<Aggregated, IndexError> {
    if asked.is_empty() {
        return Ok(Aggregated::default());
    }
    let plan = QueryPlan { after: None, offset: 0, limit: 0, facets: &[], ..*plan };
    let EngineAggregates { values, stats, .. } = index.aggregate_untimed(&plan, asked).await?;
    let values = asked.values.iter().zip(values).map(|(asked, stored)| value_counts(asked, stored));
    Ok(Aggregated { values: values.collect(), stats })
}

fn value_counts(asked: &ValueCounts, mut stored: Vec<(String, u64)>) -> Vec<FacetCount> {
    if let Some(prefix) = &asked.prefix {
        let typed = words(prefix);
        stored.retain(|(value, _)| {
            let own = words(value);
            typed.iter().all(|start| own.iter().any(|word| word.starts_with(start)))
        });
    }
    facets::commonest(&asked.property, stored, asked.limit)
}

fn words(text: &str) -> Vec<String> {
    let normal = TextProperty::CategoryPath.normal_form(text);
    normal.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

#[derive(Default)]
pub(crate) struct SpecFacets {
    pub counts: BTreeMap<String, Vec<FacetCount>>,
    pub stats: BTreeMap<String, FacetStats>,
}

/// Each facet ignores its own filter. Those that have none share one call to the engine.
pub(crate) async fn spec_facets(
    index: &TimedIndex<'_>,
    plan: &QueryPlan<'_>,
    facets: &[SpecFacet],
) -> Result<SpecFacets, IndexError> {
    let mut groups: Vec<(Criteria, Vec<&SpecFacet>)> = Vec::new();
    for facet in facets {
        let mut others = plan.criteria.clone();
        others.filters.retain(|filter| !filter.is_about(&facet.key));
        match groups.iter_mut().find(|(criteria, _)| *criteria == others) {
            Some((_, group)) => group.push(facet),
            None => groups.push((others, vec![facet])),
        }
    }
    let calls = groups.iter().map(|(criteria, group)| async move {
        aggregate(index, &QueryPlan { criteria, ..*plan }, &aggregations_for(group)).await
    });
    let answers = try_join_all(Vec::from_iter(calls)).await?;
    let mut all = SpecFacets::default();
    for ((_, group), answer) in groups.iter().zip(answers) {
        for ((facet, counts), stats) in group.iter().zip(answer.values).zip(answer.stats) {
            all.counts.insert(facet.name.clone(), counts);
            all.stats.extend(stats.map(|stats| (facet.name.clone(), FacetStats { min: stats.min, max: stats.max })));
        }
    }
    Ok(all)
}

fn aggregations_for(facets: &[&SpecFacet]) -> Aggregations {
    let keys = || facets.iter().map(|facet| facet.key.clone());
    let counts = |key| ValueCounts { property: TextProperty::Spec(key), limit: MOST_VALUES, prefix: None };
    Aggregations { values: keys().map(counts).collect(), stats: keys().map(NumberProperty::Spec).collect() }
}
