//! Keeps currencies apart in a sort by price: the commonest among the matches comes first, then the next.
//!
//! The engines sort by amount alone. If the matches turn out to have several currencies, the page is put together
//! from one search for each.

use std::ops::Bound;

use nearby_domain::search::{Facet, Filter, Label, NumberProperty, NumberRange, Position, Search, Sort, TextProperty};

use crate::engine::IndexError;
use crate::plan::{Found, Hit, QueryPlan};
use crate::price_ranges;
use crate::timed_index::TimedIndex;

/// A position's key has its group's tag above these bits. An engine's own keys are smaller, and may be negative.
const TAG_SHIFT: u32 = 42;
const KEY_BIAS: i64 = 1 << 41;
/// Of the last group: the listings without a price, and those in currencies beyond the commonest few.
const TAG_OF_THE_REST: i64 = 1 << 15;

/// Listings whose amounts compare.
struct Group {
    /// Names it in a cursor.
    tag: i64,
    filter: Filter,
}

pub(crate) struct PriceOrder {
    /// The search, changed to also count the currencies of its matches.
    pub counting: Search,
    wants_price_facet: bool,
    /// The cursor's group, and its position there.
    resumed: Option<(i64, Position)>,
}

impl PriceOrder {
    /// `None` if the engine's order will do. So it does after a cursor that names no group.
    pub fn of(index: &TimedIndex<'_>, search: &Search) -> Option<Self> {
        if !matches!(search.sort, Sort::PriceAscending | Sort::PriceDescending) || search.limit == 0 {
            return None;
        }
        let has_one_currency = search.criteria.labels.get(&Label::Currency).is_some_and(|codes| codes.len() == 1);
        let resumed = match search.after {
            Some(after) => Some(untagged(after)?),
            None if has_one_currency || !index.may_mix_currencies() => return None,
            None => None,
        };
        let wants_price_facet = search.facets.contains(&Facet::Price);
        let mut counting = search.clone();
        counting.facets.extend((!wants_price_facet).then_some(Facet::Price));
        if resumed.is_some() {
            counting.after = None;
            counting.limit = 0;
        }
        Some(Self { counting, wants_price_facet, resumed })
    }

    /// Turns what [`Self::counting`] found into what the plan asks for.
    pub async fn apply(
        &self,
        index: &TimedIndex<'_>,
        plan: &QueryPlan<'_>,
        found: &mut Found,
    ) -> Result<(), IndexError> {
        let ranges = found.facets.iter().find(|(facet, _)| *facet == Facet::Price);
        let currencies = ranges.map(|(_, stored)| price_ranges::currencies(stored)).unwrap_or_default();
        if currencies.len() > 1 || self.resumed.is_some() {
            let groups = groups(&currencies);
            found.hits = self.page(index, plan, groups).await?;
        }
        found.facets.retain(|(facet, _)| *facet != Facet::Price || self.wants_price_facet);
        Ok(())
    }

    async fn page(
        &self,
        index: &TimedIndex<'_>,
        plan: &QueryPlan<'_>,
        mut groups: Vec<Group>,
    ) -> Result<Vec<Hit>, IndexError> {
        if let Some((tag, _)) = self.resumed {
            // A currency that no match has any more comes after the others.
            let passed = groups.iter().position(|group| group.tag == tag).unwrap_or(groups.len() - 1);
            groups.drain(..passed);
        }
        let mut hits = Vec::new();
        let mut offset = plan.offset;
        for Group { tag, filter } in groups {
            let mut criteria = plan.criteria.clone();
            criteria.filters.push(filter);
            let after = self.resumed.filter(|resumed| resumed.0 == tag).map(|resumed| resumed.1);
            let limit = plan.limit - hits.len();
            let found =
                index.search(&QueryPlan { criteria: &criteria, after, offset, limit, facets: &[], ..*plan }).await?;
            offset = offset.saturating_sub(found.total as usize);
            hits.extend(found.hits.into_iter().map(|hit| Hit { position: tagged(tag, hit.position), ..hit }));
            if hits.len() >= plan.limit {
                break;
            }
        }
        Ok(hits)
    }
}

/// What is free belongs to the first.
fn groups(currencies: &[&str]) -> Vec<Group> {
    let price = |min, max| Filter::Range(NumberProperty::Price, NumberRange { min, max });
    let mut groups = Vec::new();
    for currency in currencies {
        let in_currency = Filter::equals(TextProperty::Label(Label::Currency), currency);
        let mut filter = Filter::All(vec![in_currency, price(Bound::Excluded(0.0), Bound::Unbounded)]);
        if groups.is_empty() {
            filter = Filter::Any(vec![filter, price(Bound::Unbounded, Bound::Included(0.0))]);
        }
        let tag = currency.bytes().take(3).fold(0, |tag, letter| tag << 5 | i64::from(letter & 31));
        groups.push(Group { tag, filter });
    }
    let in_a_group = Filter::Any(groups.iter().map(|group| group.filter.clone()).collect());
    groups.push(Group { tag: TAG_OF_THE_REST, filter: Filter::Not(Box::new(in_a_group)) });
    groups
}

fn tagged(tag: i64, position: Position) -> Position {
    Position { key: (tag << TAG_SHIFT) + position.key + KEY_BIAS, ..position }
}

fn untagged(position: Position) -> Option<(i64, Position)> {
    let tag = position.key >> TAG_SHIFT;
    (tag > 0).then(|| (tag, Position { key: position.key - (tag << TAG_SHIFT) - KEY_BIAS, ..position }))
}
