//! Counts the values and sums up the numbers of a segment's matches.

use std::io;

use nearby_domain::search::{Aggregations, NumberProperty};
use nearby_index::NumberStats;
use nearby_index::property_terms::{ValueColumn, number_in_term, number_prefix, terms_with_prefix};
use rustc_hash::FxHashMap;
use tantivy::DocId;
use tantivy::columnar::StrColumn;

use crate::columns::ordinals;
use crate::snapshot::Segment;

pub type Counts = FxHashMap<String, u64>;

/// What the segments so far add up to, in the order of the aggregations.
pub struct Totals<'a> {
    asked: &'a Aggregations,
    pub values: Vec<Counts>,
    pub stats: Vec<Option<NumberStats>>,
}

impl<'a> Totals<'a> {
    pub fn new(asked: &'a Aggregations) -> Self {
        Self { asked, values: vec![Counts::default(); asked.values.len()], stats: vec![None; asked.stats.len()] }
    }

    pub fn add(&mut self, segment: &Segment, docs: &[DocId]) -> io::Result<()> {
        for (asked, counts) in self.asked.values.iter().zip(&mut self.values) {
            count_values(segment, &ValueColumn::of(&asked.property), docs, counts)?;
        }
        for (property, stats) in self.asked.stats.iter().zip(&mut self.stats) {
            *stats = stats.iter().copied().chain(stats_of(segment, property, docs)?).reduce(NumberStats::merged);
        }
        Ok(())
    }
}

pub fn count_values(segment: &Segment, values: &ValueColumn, docs: &[DocId], counts: &mut Counts) -> io::Result<()> {
    let column = match values {
        ValueColumn::Own(facet) => &segment.facets[*facet as usize],
        ValueColumn::Shared(_) => &segment.property_values,
    };
    let prefix = values.prefix();
    count_terms(column.as_ref(), prefix, docs, |term, count| {
        *counts.entry(String::from_utf8_lossy(&term[prefix.len()..]).into_owned()).or_default() += count;
    })
}

fn stats_of(segment: &Segment, property: &NumberProperty, docs: &[DocId]) -> io::Result<Option<NumberStats>> {
    let once = |number| NumberStats::of(number, 1);
    let matches = docs.iter().copied();
    Ok(match property {
        NumberProperty::Price => matches.filter_map(|doc| segment.price(doc)).map(once).reduce(NumberStats::merged),
        NumberProperty::Rating => {
            matches.filter_map(|doc| segment.rating.first(doc)).map(once).reduce(NumberStats::merged)
        }
        NumberProperty::Spec(key) => {
            let mut each = Vec::new();
            count_terms(segment.spec_numbers.as_ref(), &number_prefix(key), docs, |term, count| {
                each.extend(number_in_term(term).map(|number| NumberStats::of(number, count)));
            })?;
            each.into_iter().reduce(NumberStats::merged)
        }
    })
}

/// Visits each term with the prefix that some of the documents have, with their number.
fn count_terms(
    column: Option<&StrColumn>,
    prefix: &str,
    docs: &[DocId],
    mut visit: impl FnMut(&[u8], u64),
) -> io::Result<()> {
    let Some(column) = column.filter(|_| !docs.is_empty()) else { return Ok(()) };
    let wanted = match prefix {
        "" => 0..column.num_terms() as u64,
        _ => ordinals(column, terms_with_prefix(prefix))?,
    };
    if wanted.is_empty() {
        return Ok(());
    }
    let mut by_ordinal = vec![0u32; (wanted.end - wanted.start) as usize];
    docs.iter().flat_map(|doc| column.term_ords(*doc)).for_each(|ordinal| {
        if let Some(count) = by_ordinal.get_mut(ordinal.wrapping_sub(wanted.start) as usize) {
            *count += 1;
        }
    });
    let (ordinals, found): (Vec<u64>, Vec<u32>) = wanted.zip(by_ordinal).filter(|(_, count)| *count > 0).unzip();
    let mut found = found.into_iter();
    column.dictionary().sorted_ords_to_term_cb(&ordinals, |term| visit(term, found.next().map_or(0, u64::from)))?;
    Ok(())
}
