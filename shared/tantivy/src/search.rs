//! Finds, counts and ranks in one pass over each segment.

use std::io;

use nearby_domain::search::{Facet, Sort, label_key};
use nearby_index::{
    EVERY_WORD_BONUS, Found, LIVE, Matching, NEARNESS_LIFT, QueryPlan, STORED_SORTS, nearness_range_km,
};
use nearby_text::Clause;
use rustc_hash::FxHashMap;
use tantivy::DocId;

use crate::best::Best;
use crate::clauses::{DocBits, Node, labelled, look_up};
use crate::filters;
use crate::snapshot::{Segment, Snapshot};

/// About a millisecond's work. For more, the thread hands its other tasks on, which costs a small search too much.
const MANY_CANDIDATES: usize = 50_000;

/// The plan's clauses in one segment.
#[derive(Default)]
struct Nodes {
    words: Vec<Node>,
    lifts: Vec<Node>,
    excluded: Vec<Node>,
}

/// The listings found in one segment, in lists of one length.
#[derive(Default)]
struct Scored {
    docs: Vec<DocId>,
    scores: Vec<f32>,
    /// Only under [`Matching::AnyWord`].
    missing: Vec<u64>,
}

pub fn search(snapshot: &Snapshot, plan: &QueryPlan<'_>) -> io::Result<Found> {
    let labels = plan.criteria.labels.iter();
    let labels: Vec<Vec<String>> =
        labels.map(|(label, values)| values.iter().map(|v| label_key(*label, v)).collect()).collect();
    let areas = filters::area_labels(plan.criteria);
    let mut best = Best::new(plan.offset + plan.limit, plan.after);
    let mut facets = vec![FxHashMap::default(); plan.facets.len()];
    let mut total = 0;
    for (segment, nodes) in snapshot.segments.iter().zip(nodes(snapshot, plan)?) {
        let (labels, areas) = (look_up_labels(segment, &labels)?, look_up_labels(segment, &areas)?);
        let everything;
        let source = match cheapest_source(plan.matching, &nodes, &labels, &areas) {
            Some(source) => source,
            None => {
                everything = [labelled(segment, &[LIVE.to_owned()])?];
                &everything
            }
        };
        let mut search_segment = || {
            let docs = candidates(segment, plan, source, &labels, &nodes.excluded)?;
            let scored = score(segment, plan.matching, &nodes, docs)?;
            total += scored.docs.len() as u64;
            for (facet, counts) in plan.facets.iter().zip(&mut facets) {
                count_facet(segment, *facet, &scored.docs, counts)?;
            }
            if plan.limit > 0 {
                best.offer(segment, &scored.docs, &sort_keys(segment, plan, &scored), &scored.missing);
            }
            io::Result::Ok(())
        };
        match cost(source) {
            0 => {}
            1..MANY_CANDIDATES => search_segment()?,
            _ => tokio::task::block_in_place(search_segment)?,
        }
    }
    let facets = plan.facets.iter().copied().zip(facets.into_iter().map(Vec::from_iter)).collect();
    Ok(Found { total, hits: best.page(plan.offset)?, facets })
}

fn nodes(snapshot: &Snapshot, plan: &QueryPlan<'_>) -> io::Result<Vec<Nodes>> {
    let mut all: Vec<Nodes> = snapshot.segments.iter().map(|_| Nodes::default()).collect();
    let mut add = |clause: &Clause, list: fn(&mut Nodes) -> &mut Vec<Node>| {
        all.iter_mut().zip(look_up(snapshot, clause)?).for_each(|(nodes, node)| list(nodes).push(node));
        io::Result::Ok(())
    };
    plan.text.words.iter().try_for_each(|word| add(&word.clause, |nodes| &mut nodes.words))?;
    plan.text.excluded.iter().try_for_each(|clause| add(clause, |nodes| &mut nodes.excluded))?;
    if plan.sort == Sort::Relevance && plan.limit > 0 {
        plan.text.lifts.iter().try_for_each(|clause| add(clause, |nodes| &mut nodes.lifts))?;
    }
    Ok(all)
}

fn look_up_labels(segment: &Segment, sets: &[Vec<String>]) -> io::Result<Vec<Node>> {
    sets.iter().map(|any| labelled(segment, any)).collect()
}

fn cost(source: &[Node]) -> usize {
    source.iter().map(Node::cost).sum()
}

/// The fewest listings among which all matches are: those of any of the nodes returned.
fn cheapest_source<'a>(
    matching: Matching,
    nodes: &'a Nodes,
    labels: &'a [Node],
    areas: &'a [Node],
) -> Option<&'a [Node]> {
    let words = nodes.words.chunks(if matching == Matching::AnyWord { nodes.words.len().max(1) } else { 1 });
    words.chain(labels.chunks(1)).chain(areas.chunks(1)).min_by_key(|source| cost(source))
}

/// The listings of the source that pass the filters.
fn candidates(
    segment: &Segment,
    plan: &QueryPlan<'_>,
    source: &[Node],
    labels: &[Node],
    excluded: &[Node],
) -> io::Result<Vec<DocId>> {
    let mut bits = DocBits::new(segment);
    source.iter().try_for_each(|node| node.add_candidates(segment, &mut bits))?;
    let mut docs = bits.docs(cost(source));
    filters::apply(segment, plan, &mut docs);
    for label in labels.iter().filter(|label| !std::ptr::eq(*label, &source[0])) {
        docs = label.matches(segment, &docs)?.into_iter().map(|(at, _)| docs[at as usize]).collect();
    }
    for excluded in excluded {
        let mut dropped = excluded.matches(segment, &docs)?.into_iter().map(|(at, _)| at).peekable();
        docs = (0..).zip(docs).filter(|(at, _)| dropped.next_if_eq(at).is_none()).map(|(_, doc)| doc).collect();
    }
    Ok(docs)
}

fn score(segment: &Segment, matching: Matching, nodes: &Nodes, docs: Vec<DocId>) -> io::Result<Scored> {
    let mut scored = Scored { scores: vec![0.0; docs.len()], docs, missing: Vec::new() };
    match matching {
        Matching::EveryWord => {
            let mut rarest_first: Vec<&Node> = nodes.words.iter().collect();
            rarest_first.sort_by_key(|word| word.cost());
            for word in rarest_first {
                let matches = word.matches(segment, &scored.docs)?.into_iter().map(|(at, score)| (at as usize, score));
                (scored.docs, scored.scores) =
                    matches.map(|(at, score)| (scored.docs[at], add(scored.scores[at], score))).unzip();
            }
        }
        Matching::AnyWord => {
            let every_word = u64::MAX >> (64 - nodes.words.len());
            let mut missing = vec![every_word; scored.docs.len()];
            for (bit, word) in nodes.words.iter().enumerate() {
                for (at, score) in word.matches(segment, &scored.docs)? {
                    scored.scores[at as usize] += score;
                    missing[at as usize] &= !(1 << bit);
                }
            }
            if missing.contains(&every_word) {
                let rows = scored.docs.into_iter().zip(scored.scores).zip(missing).filter(|row| row.1 != every_word);
                ((scored.docs, scored.scores), missing) = rows.unzip();
            }
            scored.missing = missing;
        }
    }
    for lift in &nodes.lifts {
        lift.matches(segment, &scored.docs)?.into_iter().for_each(|(at, score)| scored.scores[at as usize] += score);
    }
    Ok(scored)
}

/// Adds in steps that a float holds exactly, so that the order of the words, which differs between segments,
/// cannot part listings that tie.
fn add(sum: f32, score: f32) -> f32 {
    const STEPS: f32 = 8192.0;
    sum + (score * STEPS) as u32 as f32 / STEPS
}

fn sort_keys(segment: &Segment, plan: &QueryPlan<'_>, scored: &Scored) -> Vec<i64> {
    if let Some(stored) = STORED_SORTS.iter().position(|(sort, _)| *sort == plan.sort) {
        return segment.sort_keys(stored, &scored.docs);
    }
    let near =
        plan.criteria.near.map(|near| (filters::squared_chord_from(near.centre, segment), nearness_range_km(&near)));
    // The bits of a float that is not negative order as it does.
    if let (Sort::Distance, Some((chord, _))) = (plan.sort, &near) {
        return scored.docs.iter().map(|doc| chord(*doc).to_bits() as i64).collect();
    }
    let key = |(at, &doc): (usize, &DocId)| {
        let nearness =
            near.as_ref().map_or(0.0, |(chord, range_km)| (1.0 - filters::chord_km(chord(doc)) / range_km).max(0.0));
        let lift = f64::from(segment.unpacked.qualities[doc as usize]) + f64::from(NEARNESS_LIFT) * nearness;
        let bonus = if scored.missing.get(at) == Some(&0) { EVERY_WORD_BONUS } else { 0.0 };
        -((f64::from(scored.scores[at]) * lift + f64::from(bonus)).to_bits() as i64)
    };
    scored.docs.iter().enumerate().map(key).collect()
}

fn count_facet(segment: &Segment, facet: Facet, docs: &[DocId], counts: &mut FxHashMap<String, u64>) -> io::Result<()> {
    let Some(column) = segment.facets[facet as usize].as_ref().filter(|_| !docs.is_empty()) else { return Ok(()) };
    let mut by_ordinal = vec![0u32; column.num_terms()];
    docs.iter().flat_map(|doc| column.term_ords(*doc)).for_each(|ordinal| by_ordinal[ordinal as usize] += 1);
    let (ordinals, found): (Vec<u64>, Vec<u32>) = (0..).zip(by_ordinal).filter(|(_, count)| *count > 0).unzip();
    let mut found = found.into_iter();
    column.dictionary().sorted_ords_to_term_cb(&ordinals, |value| {
        *counts.entry(String::from_utf8_lossy(value).into_owned()).or_default() += found.next().map_or(0, u64::from);
    })?;
    Ok(())
}
