//! Runs the plan's tree of filters on a segment.

use std::io;

use nearby_domain::search::{Filter, NumberProperty, NumberRange};
use nearby_index::property_terms::{label_term, number_terms};
use tantivy::DocId;

use crate::clauses::{Node, labelled};
use crate::columns::ordinals;
use crate::snapshot::Segment;
use crate::sphere::Circle;

/// A node whose candidates hold every listing that the filter admits, and no tombstone. `None` if there is no such list.
pub fn source(segment: &Segment, filter: &Filter) -> io::Result<Option<Node<'static>>> {
    let sources = |parts: &[Filter]| parts.iter().map(|part| source(segment, part)).collect::<io::Result<Vec<_>>>();
    Ok(match filter {
        Filter::All(parts) => sources(parts)?.into_iter().flatten().min_by_key(Node::cost),
        Filter::Any(parts) => sources(parts)?.into_iter().collect::<Option<_>>().map(Node::Best),
        Filter::Equals(property, value) => Some(labelled(segment, &[label_term(property, value)])?),
        Filter::Within(bounds) => {
            Circle::around(bounds).map(|circle| Node::Area(segment.arrays.place_tree.area(circle)))
        }
        Filter::Not(_) | Filter::Range(..) | Filter::Id(_) => None,
    })
}

/// Those of the documents that the filter admits. Both lists ascend.
pub fn admitted(segment: &Segment, filter: &Filter, docs: &[DocId]) -> io::Result<Vec<DocId>> {
    match filter {
        _ if docs.is_empty() => Ok(Vec::new()),
        Filter::All(parts) => parts.iter().try_fold(docs.to_vec(), |kept, part| admitted(segment, part, &kept)),
        Filter::Any(parts) => {
            let mut refused = docs.to_vec();
            for part in parts {
                refused = without(&refused, &admitted(segment, part, &refused)?);
            }
            Ok(without(docs, &refused))
        }
        Filter::Not(part) => Ok(without(docs, &admitted(segment, part, docs)?)),
        Filter::Equals(property, value) => {
            let matches = labelled(segment, &[label_term(property, value)])?.matches(segment, docs)?;
            Ok(matches.into_iter().map(|(at, _)| docs[at as usize]).collect())
        }
        Filter::Range(property, range) => in_range(segment, property, range, docs),
        Filter::Id(id) => Ok(segment.find(*id)?.into_iter().filter(|doc| docs.binary_search(doc).is_ok()).collect()),
        Filter::Within(bounds) => Ok(kept(docs, |doc| segment.location(doc).is_some_and(|at| bounds.contains(at)))),
    }
}

fn in_range(
    segment: &Segment,
    property: &NumberProperty,
    range: &NumberRange,
    docs: &[DocId],
) -> io::Result<Vec<DocId>> {
    let holds = |number: Option<f64>| number.is_some_and(|number| range.contains(number));
    Ok(match property {
        NumberProperty::Price => kept(docs, |doc| holds(segment.price(doc))),
        NumberProperty::Rating => kept(docs, |doc| holds(segment.rating.first(doc))),
        NumberProperty::Spec(key) => {
            let Some(column) = &segment.spec_numbers else { return Ok(Vec::new()) };
            let wanted = ordinals(column, number_terms(key, range))?;
            kept(docs, |doc| column.term_ords(doc).any(|ordinal| wanted.contains(&ordinal)))
        }
    })
}

fn kept(docs: &[DocId], is_kept: impl Fn(DocId) -> bool) -> Vec<DocId> {
    docs.iter().copied().filter(|doc| is_kept(*doc)).collect()
}

/// `dropped` is a part of `docs`, in the same order.
fn without(docs: &[DocId], dropped: &[DocId]) -> Vec<DocId> {
    let mut dropped = dropped.iter().peekable();
    docs.iter().filter(|doc| dropped.next_if_eq(doc).is_none()).copied().collect()
}
