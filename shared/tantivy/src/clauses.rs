//! Runs the plan's clauses on a segment's postings.
//!
//! Each term is looked up once, and then read against a sorted list of candidates.

use std::cmp::Ordering;
use std::io;

use nearby_index::idf;
use nearby_text::{Clause, Field, SATURATION};
use tantivy::postings::{Postings, TermInfo};
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, DocSet};

use crate::place_tree::Area;
use crate::snapshot::{Segment, Snapshot, for_each_doc};
use crate::weights::{Posting, doc_of, weight_of};

/// The candidates that match, by their place in the list, ascending, with their scores.
pub type Matches = Vec<(u32, f32)>;

/// A clause with its terms looked up in one segment.
pub enum Node<'a> {
    /// A term of [`Field::Terms`].
    Weighted {
        postings: &'a [Posting],
        weight: f32,
    },
    Term {
        field: Field,
        term: TermInfo,
        weight: f32,
    },
    /// Any of many terms, for one fixed score.
    AnyTerm {
        field: Field,
        terms: Vec<TermInfo>,
        score: f32,
    },
    Phrase(Vec<TermInfo>),
    Area(Area),
    All(Vec<Self>),
    Best(Vec<Self>),
}

const NOTHING: Node = Node::Best(Vec::new());

/// The clause as a node for each segment.
pub fn look_up<'a>(snapshot: &'a Snapshot, clause: &Clause) -> io::Result<Vec<Node<'a>>> {
    let segments = snapshot.segments.iter();
    let combined = |clauses: &[Clause], combine: fn(Vec<Node<'a>>) -> Node<'a>| {
        let mut parts: Vec<Vec<Node>> = segments.clone().map(|_| Vec::new()).collect();
        for clause in clauses {
            parts.iter_mut().zip(look_up(snapshot, clause)?).for_each(|(parts, node)| parts.push(node));
        }
        Ok(parts.into_iter().map(combine).collect())
    };
    match clause {
        Clause::Term { field: Field::Terms, text, boost } => {
            let found = Vec::from_iter(segments.map(|segment| segment.arrays.weights.postings(text)));
            let weight = boost * idf(found.iter().map(|postings| postings.len() as u64).sum(), snapshot.documents);
            Ok(found.into_iter().map(|postings| Node::Weighted { postings, weight }).collect())
        }
        Clause::Term { field, text, boost } => {
            let found: Vec<_> =
                segments.map(|segment| segment.field(*field).terms().get(text)).collect::<Result<_, _>>()?;
            let frequency = found.iter().flatten().map(|term| u64::from(term.doc_freq)).sum();
            let weight = boost * idf(frequency, snapshot.documents);
            Ok(found
                .into_iter()
                .map(|term| term.map_or(NOTHING, |term| Node::Term { field: *field, term, weight }))
                .collect())
        }
        Clause::Prefix { text, boost } => segments.map(|segment| prefix(segment, text, *boost)).collect(),
        Clause::Phrase(words) => segments.map(|segment| phrase(segment, words)).collect(),
        Clause::All(clauses) => combined(clauses, Node::All),
        Clause::Best(clauses) => combined(clauses, |mut nodes| {
            nodes.retain(|node| node.cost() > 0);
            Node::Best(nodes)
        }),
    }
}

fn prefix(segment: &Segment, start: &str, score: f32) -> io::Result<Node<'static>> {
    let mut stream = segment.field(Field::Words).terms().range().ge(start).into_stream()?;
    let mut terms = Vec::new();
    while let Some((_, term)) = stream.next().filter(|(word, _)| word.starts_with(start.as_bytes())) {
        terms.push(term.clone());
    }
    Ok(Node::AnyTerm { field: Field::Words, terms, score })
}

fn phrase(segment: &Segment, words: &[String]) -> io::Result<Node<'static>> {
    let terms = words.iter().map(|word| segment.field(Field::Words).terms().get(word));
    Ok(terms.collect::<io::Result<Option<_>>>()?.map_or(NOTHING, Node::Phrase))
}

/// Matches the listings that have any of these labels.
pub fn labelled(segment: &Segment, labels: &[String]) -> io::Result<Node<'static>> {
    let terms = labels.iter().filter_map(|label| segment.field(Field::Labels).terms().get(label).transpose());
    let nodes = terms.map(|term| Ok(Node::Term { field: Field::Labels, term: term?, weight: 0.0 }));
    nodes.collect::<io::Result<_>>().map(Node::Best)
}

pub struct DocBits(Vec<u64>);

impl DocBits {
    pub fn new(segment: &Segment) -> Self {
        Self(vec![0; segment.reader.max_doc().div_ceil(64) as usize])
    }

    pub fn add(&mut self, doc: DocId) {
        self.0[doc as usize / 64] |= 1 << (doc % 64);
    }

    fn contains(&self, doc: DocId) -> bool {
        self.0[doc as usize / 64] >> (doc % 64) & 1 == 1
    }

    pub fn docs(&self, about: usize) -> Vec<DocId> {
        let mut docs = Vec::with_capacity(about.min(64 * self.0.len()));
        for (at, mut bits) in (0..).step_by(64).zip(self.0.iter().copied()) {
            while bits != 0 {
                docs.push(at + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        docs
    }
}

impl Node<'_> {
    /// At most this many documents match.
    pub fn cost(&self) -> usize {
        match self {
            Self::Weighted { postings, .. } => postings.len(),
            Self::Term { term, .. } => term.doc_freq as usize,
            Self::AnyTerm { terms, .. } => terms.iter().map(|term| term.doc_freq as usize).sum(),
            Self::Phrase(terms) => terms.iter().map(|term| term.doc_freq as usize).min().unwrap_or(0),
            Self::Area(area) => area.size(),
            Self::All(nodes) => nodes.iter().map(Self::cost).min().unwrap_or(0),
            Self::Best(nodes) => nodes.iter().map(Self::cost).sum(),
        }
    }

    /// Visits every document that matches, and perhaps others, in any order and perhaps twice.
    pub fn for_each_candidate(&self, segment: &Segment, visit: &mut impl FnMut(DocId)) -> io::Result<()> {
        let mut of_term = |field: Field, term: &TermInfo| for_each_doc(segment.field(field), term, &mut *visit);
        match self {
            Self::Weighted { postings, .. } => postings.iter().map(doc_of).for_each(visit),
            Self::Term { field, term, .. } => of_term(*field, term)?,
            Self::AnyTerm { field, terms, .. } => terms.iter().try_for_each(|term| of_term(*field, term))?,
            Self::Phrase(terms) => {
                terms.iter().min_by_key(|term| term.doc_freq).map_or(Ok(()), |term| of_term(Field::Words, term))?
            }
            Self::Area(area) => segment.arrays.place_tree.for_each_in(area, visit),
            Self::All(nodes) => {
                let rarest = nodes.iter().min_by_key(|node| node.cost());
                rarest.map_or(Ok(()), |node| node.for_each_candidate(segment, visit))?
            }
            Self::Best(nodes) => nodes.iter().try_for_each(|node| node.for_each_candidate(segment, visit))?,
        }
        Ok(())
    }

    pub fn matches(&self, segment: &Segment, candidates: &[DocId]) -> io::Result<Matches> {
        match self {
            _ if candidates.is_empty() => Ok(Vec::new()),
            Self::Weighted { postings, weight } => Ok(weighted_matches(postings, *weight, candidates)),
            Self::Term { field, term, weight } => term_matches(segment, *field, term, *weight, candidates),
            Self::AnyTerm { score, .. } => self.matches_among_own(segment, candidates, *score),
            Self::Area(_) => self.matches_among_own(segment, candidates, 0.0),
            Self::Phrase(terms) => phrase_matches(segment, terms, candidates),
            Self::All(nodes) => {
                let mut kept: Matches = (0..candidates.len() as u32).map(|at| (at, 0.0)).collect();
                for node in nodes {
                    let docs: Vec<DocId> = kept.iter().map(|(at, _)| candidates[*at as usize]).collect();
                    let matches = node.matches(segment, &docs)?.into_iter();
                    kept = matches.map(|(at, score)| (kept[at as usize].0, kept[at as usize].1 + score)).collect();
                }
                Ok(kept)
            }
            Self::Best(nodes) => {
                nodes.iter().try_fold(Vec::new(), |best, node| Ok(best_of(best, node.matches(segment, candidates)?)))
            }
        }
    }

    /// For a node whose [`Self::for_each_candidate`] visits nothing but matches.
    fn matches_among_own(&self, segment: &Segment, candidates: &[DocId], score: f32) -> io::Result<Matches> {
        let mut bits = DocBits::new(segment);
        self.for_each_candidate(segment, &mut |doc| bits.add(doc))?;
        Ok((0..).zip(candidates).filter(|(_, doc)| bits.contains(**doc)).map(|(at, _)| (at, score)).collect())
    }
}

fn saturated(weight: f32, frequency: f32) -> f32 {
    weight * frequency / (frequency + SATURATION)
}

fn weighted_matches(postings: &[Posting], weight: f32, candidates: &[DocId]) -> Matches {
    let mut matches = Vec::with_capacity(candidates.len().min(postings.len()));
    intersect(postings, doc_of, candidates, 0, |at, posting| {
        matches.push((at, saturated(weight, weight_of(posting).into())))
    });
    matches
}

fn term_matches(
    segment: &Segment,
    field: Field,
    term: &TermInfo,
    weight: f32,
    candidates: &[DocId],
) -> io::Result<Matches> {
    let mut postings = segment.field(field).read_block_postings_from_terminfo(term, IndexRecordOption::Basic)?;
    let mut matches = Vec::with_capacity(candidates.len().min(term.doc_freq as usize));
    let mut next = 0;
    let score = saturated(weight, 1.0);
    while let Some(&target) = candidates.get(next) {
        let in_block = postings.seek(target);
        let Some(docs) = postings.docs().get(in_block..).filter(|docs| !docs.is_empty()) else { break };
        next = intersect(docs, |doc| *doc, candidates, next, |at, _| matches.push((at, score)));
    }
    Ok(matches)
}

/// Calls `found` for each candidate from `next` on that has a posting. Returns the first beyond the postings.
fn intersect<P>(
    mut postings: &[P],
    doc_of: impl Fn(&P) -> DocId,
    candidates: &[DocId],
    mut next: usize,
    mut found: impl FnMut(u32, &P),
) -> usize {
    while let Some((posting, &candidate)) = postings.first().zip(candidates.get(next)) {
        let doc = doc_of(posting);
        match doc.cmp(&candidate) {
            Ordering::Equal => {
                found(next as u32, posting);
                postings = &postings[1..];
                next += 1;
            }
            Ordering::Less => postings = &postings[gallop(postings, |posting| doc_of(posting) < candidate)..],
            Ordering::Greater => next += gallop(&candidates[next..], |candidate| *candidate < doc),
        }
    }
    next
}

/// Exponential search: counts the leading items that are before the target. The first must be.
fn gallop<T>(sorted: &[T], is_before: impl Fn(&T) -> bool) -> usize {
    let mut passed = 1;
    while sorted.get(2 * passed - 1).is_some_and(&is_before) {
        passed *= 2;
    }
    passed + sorted[passed..sorted.len().min(2 * passed - 1)].partition_point(is_before)
}

fn phrase_matches(segment: &Segment, terms: &[TermInfo], candidates: &[DocId]) -> io::Result<Matches> {
    let read =
        |term| segment.field(Field::Words).read_postings_from_terminfo(term, IndexRecordOption::WithFreqsAndPositions);
    let mut words = terms.iter().map(read).collect::<io::Result<Vec<_>>>()?;
    let mut matches = Vec::new();
    let mut starts = Vec::new();
    let mut positions = Vec::new();
    for (at, &doc) in (0..).zip(candidates) {
        if !words.iter_mut().all(|word| word.doc() <= doc && word.seek(doc) == doc) {
            continue;
        }
        words[0].positions(&mut starts);
        for (offset, word) in (1..).zip(&mut words[1..]) {
            if !starts.is_empty() {
                word.positions(&mut positions);
                starts.retain(|start| positions.binary_search(&(start + offset)).is_ok());
            }
        }
        matches.extend((!starts.is_empty()).then_some((at, 0.0)));
    }
    Ok(matches)
}

fn best_of(first: Matches, second: Matches) -> Matches {
    if first.is_empty() || second.is_empty() {
        return if first.is_empty() { second } else { first };
    }
    let mut merged = Vec::with_capacity(first.len() + second.len());
    let mut rest = &first[..];
    for (at, mut score) in second {
        let before = rest.iter().take_while(|other| other.0 < at).count();
        merged.extend_from_slice(&rest[..before]);
        rest = &rest[before..];
        if rest.first().is_some_and(|other| other.0 == at) {
            score = score.max(rest[0].1);
            rest = &rest[1..];
        }
        merged.push((at, score));
    }
    merged.extend_from_slice(rest);
    merged
}
