//! Picks the smallest list that holds every match (the source), and keeps its listings that pass the filters.

use std::io;

use nearby_domain::search::{Near, Reach, label_key};
use nearby_index::{LIVE, Matching, QueryPlan, reach_labels};
use tantivy::DocId;

use crate::clauses::{DocBits, Node, labelled};
use crate::snapshot::Segment;
use crate::sphere::Circle;
use crate::{filter_tree, filters};

/// Up to this many, checking each place beats a look-up in the tree, and sorting beats a bit set.
const FEW_CANDIDATES: usize = 500;

/// The plan's filters in one segment.
pub struct Filters {
    /// One for each filter on labels.
    labels: Vec<Node<'static>>,
    /// Each of these holds every match, and perhaps more.
    near: Option<Node<'static>>,
    bbox: Option<Node<'static>>,
    tree: Vec<Node<'static>>,
    everything: Option<Node<'static>>,
}

fn around(segment: &Segment, near: &Near) -> io::Result<Node<'static>> {
    let within = || Node::Area(segment.arrays.place_tree.area(Circle::new(near.centre, near.radius_km)));
    let may_come = || labelled(segment, &reach_labels(near.centre));
    match near.reach {
        None => Ok(within()),
        Some(Reach::Include) => Ok(Node::Best(vec![within(), may_come()?])),
        Some(Reach::Only) => may_come(),
    }
}

pub fn cost(source: &[Node]) -> usize {
    source.iter().map(Node::cost).sum()
}

fn sources_among<'a>(words: &'a [Node<'a>], plan: &QueryPlan<'_>) -> impl Iterator<Item = &'a [Node<'a>]> + use<'a> {
    match plan.matching {
        Matching::EveryWord => words.chunks(1),
        Matching::AnyWord { among_first } => words[..among_first].chunks(among_first.max(1)),
    }
}

/// The source's documents, sorted and distinct.
fn docs_of(segment: &Segment, source: &[Node]) -> io::Result<Vec<DocId>> {
    let most = cost(source);
    if most > FEW_CANDIDATES {
        let mut bits = DocBits::new(segment);
        source.iter().try_for_each(|node| node.for_each_candidate(segment, &mut |doc| bits.add(doc)))?;
        return Ok(bits.docs(most));
    }
    let mut docs = Vec::with_capacity(most);
    source.iter().try_for_each(|node| node.for_each_candidate(segment, &mut |doc| docs.push(doc)))?;
    // The stable sort makes use of the runs that are in order.
    docs.sort();
    docs.dedup();
    Ok(docs)
}

impl Filters {
    pub fn look_up(segment: &Segment, plan: &QueryPlan<'_>, words: &[Node]) -> io::Result<Self> {
        let criteria = plan.criteria;
        let labels = criteria.labels.iter().map(|(label, values)| {
            labelled(segment, &Vec::from_iter(values.iter().map(|value| label_key(*label, value))))
        });
        let labels: Vec<Node> = labels.collect::<io::Result<_>>()?;
        let words_are_rare = sources_among(words, plan).any(|source| cost(source) <= FEW_CANDIDATES);
        let near = criteria.near.as_ref().filter(|_| !words_are_rare).map(|near| around(segment, near)).transpose()?;
        let bbox = criteria.bbox.as_ref().and_then(Circle::around);
        let bbox = bbox.map(|circle| Node::Area(segment.arrays.place_tree.area(circle)));
        let tree = criteria.filters.iter().filter_map(|filter| filter_tree::source(segment, filter).transpose());
        let tree: Vec<Node> = tree.collect::<io::Result<_>>()?;
        let is_open =
            plan.text.words.is_empty() && labels.is_empty() && near.is_none() && bbox.is_none() && tree.is_empty();
        let everything = is_open.then(|| labelled(segment, &[LIVE.to_owned()])).transpose()?;
        Ok(Self { labels, near, bbox, tree, everything })
    }

    /// Every match is a listing of one of the nodes returned.
    pub fn cheapest_source<'a>(&'a self, plan: &QueryPlan<'_>, words: &'a [Node<'a>]) -> &'a [Node<'a>] {
        let others = [&self.near, &self.bbox, &self.everything].into_iter().flatten();
        let filters = self.labels.iter().chain(&self.tree).chain(others);
        sources_among(words, plan)
            .chain(filters.map(std::slice::from_ref))
            .min_by_key(|source| cost(source))
            .unwrap_or_default()
    }

    /// The listings of the source that pass, in order.
    pub fn candidates(
        &self,
        segment: &Segment,
        plan: &QueryPlan<'_>,
        source: &[Node],
        excluded: &[Node],
    ) -> io::Result<Vec<DocId>> {
        let is_source = |node: &Node| std::ptr::eq(node, source.as_ptr());
        let mut docs = docs_of(segment, source)?;
        let are_near = self.near.as_ref().is_some_and(|near| is_source(near) && matches!(near, Node::Area(_)));
        if let Some(near) = plan.criteria.near.as_ref().filter(|_| !are_near) {
            filters::keep_near(segment, near, &mut docs);
        }
        filters::apply(segment, plan, &mut docs);
        for label in self.labels.iter().filter(|label| !is_source(label)) {
            docs = label.matches(segment, &docs)?.into_iter().map(|(at, _)| docs[at as usize]).collect();
        }
        for filter in &plan.criteria.filters {
            docs = filter_tree::admitted(segment, filter, &docs)?;
        }
        for excluded in excluded {
            let mut dropped = excluded.matches(segment, &docs)?.into_iter().map(|(at, _)| at).peekable();
            docs = (0..).zip(docs).filter(|(at, _)| dropped.next_if_eq(at).is_none()).map(|(_, doc)| doc).collect();
        }
        Ok(docs)
    }
}
