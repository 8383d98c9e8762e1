//! Finds, counts and ranks in one pass over each segment.

use std::io;

use jiff::Timestamp;
use nearby_domain::search::{Aggregations, Sort};
use nearby_index::property_terms::ValueColumn;
use nearby_index::{
    EVERY_WORD_BONUS, EngineAggregates, Found, Matching, NEARNESS_LIFT, QueryPlan, STORED_SORTS, nearness_range_km,
};
use nearby_text::Clause;
use tantivy::DocId;

use crate::aggregations::{Counts, Totals, count_values};
use crate::candidates::{Filters, cost};
use crate::clauses::{Node, look_up};
use crate::snapshot::{Segment, Snapshot};
use crate::sphere::{chord_km, place_of, squared_chord};
use crate::top_hits::TopHits;

/// About a millisecond's work. A larger search uses `block_in_place`, which would slow a small one noticeably.
const MANY_CANDIDATES: usize = 50_000;

/// The plan's clauses in one segment.
#[derive(Default)]
struct Nodes<'a> {
    words: Vec<Node<'a>>,
    lifts: Vec<Node<'a>>,
    excluded: Vec<Node<'a>>,
}

/// The listings found in one segment, as parallel arrays.
#[derive(Default)]
struct Scored {
    docs: Vec<DocId>,
    scores: Vec<f32>,
    /// A bit for each query word that the listing lacks. Empty except under [`Matching::AnyWord`].
    missing: Vec<u64>,
}

pub fn search(snapshot: &Snapshot, plan: &QueryPlan<'_>) -> io::Result<Found> {
    search_and_inspect(snapshot, plan, |_, _| Ok(()))
}

pub fn search_with_expiry(snapshot: &Snapshot, plan: &QueryPlan<'_>) -> io::Result<(Found, Option<Timestamp>)> {
    search_with_totals(snapshot, plan, &mut Totals::new(&Aggregations::default()))
}

pub fn aggregate(snapshot: &Snapshot, plan: &QueryPlan<'_>, asked: &Aggregations) -> io::Result<EngineAggregates> {
    let mut totals = Totals::new(asked);
    let (_, earliest_expiry) = search_with_totals(snapshot, plan, &mut totals)?;
    let values = totals.values.into_iter().map(Vec::from_iter).collect();
    Ok(EngineAggregates { values, stats: totals.stats, earliest_expiry })
}

/// Also returns when the first match may expire.
fn search_with_totals(
    snapshot: &Snapshot,
    plan: &QueryPlan<'_>,
    totals: &mut Totals<'_>,
) -> io::Result<(Found, Option<Timestamp>)> {
    let mut expiries = Vec::new();
    let found = search_and_inspect(snapshot, plan, |segment, matches| {
        expiries.extend(segment.arrays.expiries.earliest_among(matches, plan.now.as_microsecond()));
        totals.add(segment, matches)
    })?;
    Ok((found, expiries.into_iter().min().and_then(|micros| Timestamp::from_microsecond(micros).ok())))
}

/// `inspect` is given each segment's matches, in ascending order.
fn search_and_inspect(
    snapshot: &Snapshot,
    plan: &QueryPlan<'_>,
    mut inspect: impl FnMut(&Segment, &[DocId]) -> io::Result<()>,
) -> io::Result<Found> {
    let mut top = TopHits::new(plan.offset + plan.limit, plan.after);
    let mut facets = vec![Counts::default(); plan.facets.len()];
    let mut total = 0;
    for (segment, nodes) in snapshot.segments.iter().zip(nodes(snapshot, plan)?) {
        let filters = Filters::look_up(segment, plan, &nodes.words)?;
        let source = filters.cheapest_source(plan, &nodes.words);
        let mut search_segment = || {
            let docs = filters.candidates(segment, plan, source, &nodes.excluded)?;
            let scored = score(segment, plan.matching, &nodes, docs)?;
            total += scored.docs.len() as u64;
            inspect(segment, &scored.docs)?;
            for (facet, counts) in plan.facets.iter().zip(&mut facets) {
                count_values(segment, &ValueColumn::Own(*facet), &scored.docs, counts)?;
            }
            if plan.limit > 0 {
                rank(segment, plan, &scored, &mut top);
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
    Ok(Found { total, hits: top.page(plan.offset)?, facets })
}

fn nodes<'a>(snapshot: &'a Snapshot, plan: &QueryPlan<'_>) -> io::Result<Vec<Nodes<'a>>> {
    let mut all: Vec<Nodes> = snapshot.segments.iter().map(|_| Nodes::default()).collect();
    let mut add = |clause: &Clause, list: for<'n> fn(&'n mut Nodes<'a>) -> &'n mut Vec<Node<'a>>| {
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
        Matching::AnyWord { among_first } => {
            let every_word = u64::MAX >> (64 - nodes.words.len());
            let first_words = u64::MAX >> (64 - among_first);
            let is_found = |missing: &u64| !missing & first_words != 0;
            let mut missing = vec![every_word; scored.docs.len()];
            for (bit, word) in nodes.words.iter().enumerate() {
                for (at, score) in word.matches(segment, &scored.docs)? {
                    scored.scores[at as usize] += score;
                    missing[at as usize] &= !(1 << bit);
                }
            }
            if !missing.iter().all(is_found) {
                let rows = scored.docs.into_iter().zip(scored.scores).zip(missing).filter(|row| is_found(&row.1));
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

/// Rounds the score to a step that a float adds exactly. Segments add the words in different orders, and rounding
/// errors would otherwise give equal listings different sums.
fn add(sum: f32, score: f32) -> f32 {
    const STEPS: f32 = 8192.0;
    sum + (score * STEPS) as u32 as f32 / STEPS
}

fn rank<'a>(segment: &'a Segment, plan: &QueryPlan<'_>, scored: &Scored, top: &mut TopHits<'a>) {
    let Scored { docs, scores, missing } = scored;
    let arrays = &*segment.arrays;
    let near = plan.criteria.near.map(|near| (place_of(near.centre), nearness_range_km(&near)));
    let chord = |centre, at: usize| squared_chord(centre, arrays.places[docs[at] as usize]);
    let no_floor = |_| i64::MIN;
    // Floats that are not negative sort as their bits do.
    match (STORED_SORTS.iter().position(|(sort, _)| *sort == plan.sort), near) {
        (Some(0), _) => {
            let keys = &arrays.default_sort_keys;
            top.offer(segment, docs, missing, |at| keys.floor(docs[at]), |at| keys.exact(docs[at]));
        }
        (Some(stored), _) => {
            let keys = segment.sort_keys(stored, docs);
            top.offer(segment, docs, missing, no_floor, |at| keys[at]);
        }
        (None, Some((centre, _))) if plan.sort == Sort::Distance => {
            top.offer(segment, docs, missing, no_floor, |at| chord(centre, at).to_bits() as i64);
        }
        (None, _) => {
            let lifted = |at: usize, quality: f32, nearness: f64| {
                let lift = f64::from(quality) + f64::from(NEARNESS_LIFT) * nearness;
                let bonus = if missing.get(at) == Some(&0) { EVERY_WORD_BONUS } else { 0.0 };
                -((f64::from(scores[at]) * lift + f64::from(bonus)).to_bits() as i64)
            };
            let nearness = |at| near.map_or(0.0, |(centre, range_km)| 1.0 - chord_km(chord(centre, at)) / range_km);
            let floor = |at| lifted(at, arrays.best_quality, f64::from(near.is_some()));
            let key = |at| lifted(at, arrays.qualities[docs[at] as usize], nearness(at).max(0.0));
            top.offer(segment, docs, missing, floor, key);
        }
    }
}
