//! A whole search: its criteria, order, page and facets.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use super::aggregations::Aggregations;
use super::criteria::{Criteria, CriteriaQuery};
use super::cursor::{self, Position};
use super::label::Label;
use super::spec_parameters::{SPEC_PREFIX, SpecFacet};
use crate::fields::{Read, one_of};
use crate::input::rules::{Flag, OneOf, Text, WholeNumber};
use crate::input::{Choice, QueryInput, QueryRule};
use crate::limits::{FACETS, PAGE_SIZE, PAGED_RESULTS, QUERY_STRING_BYTES};
use crate::params::{Params, wrong};
use crate::{ListingType, Problem};

pub const DEFAULT_PAGE_SIZE: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Sort {
    Relevance,
    Featured,
    Newest,
    PriceAscending,
    PriceDescending,
    Distance,
    Rating,
}

pub const SORTS: [(&str, Sort); 7] = [
    ("relevance", Sort::Relevance),
    ("featured", Sort::Featured),
    ("newest", Sort::Newest),
    ("price_asc", Sort::PriceAscending),
    ("price_desc", Sort::PriceDescending),
    ("distance", Sort::Distance),
    ("rating", Sort::Rating),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Choice)]
pub enum Facet {
    Type,
    Category,
    Subcategory,
    Tag,
    Condition,
    Brand,
    Price,
}

impl Facet {
    /// The label whose values it counts; prices are counted in ranges instead.
    pub fn label(self) -> Option<Label> {
        Label::named(self.name())
    }
}

/// The query parameters that make up a [`Search`].
#[derive(QueryInput)]
pub struct SearchQuery {
    #[input(flatten)]
    criteria: CriteriaQuery,
    /// `relevance` by default with `q`, else `featured`.
    #[input(OneOf(&SORTS))]
    sort: Option<Sort>,
    /// `auto` adds the closest listings when fewer than ten have every word.
    #[input(OneOf(&Match::NAMES))]
    r#match: Option<Match>,
    /// Whether words also find what they mean. True by default, but false under `match=all` and in a saved search.
    #[input(Flag)]
    meaning: Option<bool>,
    /// False leaves a price, "free", "near me" and a town in `q` as words. So does `match=all`.
    #[input(Flag)]
    understand: Option<bool>,
    /// Pages reach 10,000 results.
    #[input(WholeNumber(1..=PAGED_RESULTS), default = 1)]
    page: usize,
    /// Results on a page.
    #[input(WholeNumber(1..=PAGE_SIZE), default = DEFAULT_PAGE_SIZE)]
    limit: usize,
    /// Any of type, category, subcategory, tag, condition, brand, price and spec.KEY, with commas.
    #[input(FacetList, default)]
    facets: (Vec<Facet>, Vec<SpecFacet>),
    /// The `next_cursor` of the page before.
    #[input(Text(QUERY_STRING_BYTES))]
    cursor: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Choice)]
enum Match {
    Auto,
    All,
}

/// Equal searches are equal values, whatever the order and letter case of their parameters.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Search {
    pub criteria: Criteria,
    /// `match=all`: never add listings that lack a word.
    pub all_words: bool,
    /// As it was given. The default differs between a search and a saved search.
    pub meaning: Option<bool>,
    /// Whether conditions are read from the words.
    pub understand: bool,
    pub sort: Sort,
    pub page: usize,
    pub limit: usize,
    pub after: Option<Position>,
    pub facets: Vec<Facet>,
    pub spec_facets: Vec<SpecFacet>,
    /// Results to pass over before the first page.
    pub skip: usize,
    pub aggregations: Aggregations,
    /// Whether the last word is still being typed, and so also finds the words that start with it.
    pub last_word_is_prefix: bool,
}

impl Search {
    /// The first page in the default order. No conditions are read from the words.
    pub fn of(criteria: Criteria) -> Self {
        Self {
            sort: if criteria.q.is_some() { Sort::Relevance } else { Sort::Featured },
            criteria,
            all_words: false,
            meaning: None,
            understand: false,
            page: 1,
            limit: DEFAULT_PAGE_SIZE,
            after: None,
            facets: Vec::new(),
            spec_facets: Vec::new(),
            skip: 0,
            aggregations: Aggregations::default(),
            last_word_is_prefix: false,
        }
    }

    /// `only` is the type that the route stands for.
    pub fn read(params: Params, only: Option<ListingType>) -> Result<Self, Problem> {
        let query = SearchQuery::read(params)?;
        let criteria = query.criteria.into_criteria(only)?;
        let sort = match (query.sort, &criteria.q) {
            (None, Some(_)) => Sort::Relevance,
            (None | Some(Sort::Relevance), None) => Sort::Featured,
            (Some(sort), _) => sort,
        };
        let all_words = query.r#match == Some(Match::All);
        let (facets, spec_facets) = query.facets;
        let mut search = Self {
            all_words,
            meaning: query.meaning,
            understand: !all_words && query.understand != Some(false),
            sort,
            page: query.page,
            limit: query.limit,
            facets,
            spec_facets,
            ..Self::of(criteria)
        };
        search.after = query.cursor.map(|cursor| search.position_in(&cursor)).transpose()?;
        search.check()?;
        Ok(search)
    }

    /// The checksum is not secret: a position reveals nothing, and any position is safe to search from.
    pub fn cursor_at(&self, position: Position) -> String {
        let summed = serde_json::to_vec(&(&self.criteria, self.all_words, self.sort, position)).unwrap_or_default();
        cursor::encode(position, xxh3_64(&summed))
    }

    fn position_in(&self, cursor: &str) -> Result<Position, Problem> {
        cursor::decode(cursor)
            .filter(|position| self.cursor_at(*position) == cursor)
            .ok_or_else(|| Problem::invalid("cursor", "must be the `next_cursor` of this same search"))
    }

    fn check(&self) -> Result<(), Problem> {
        if self.sort == Sort::Distance && self.criteria.near.is_none() {
            return Err(Problem::invalid("sort", "by distance needs `lat` and `lng`"));
        }
        if self.after.is_some() && self.page > 1 {
            return Err(Problem::invalid("page", "cannot be combined with `cursor`"));
        }
        if self.offset() >= PAGED_RESULTS {
            let rule = format!("reaches the first {PAGED_RESULTS} results only; go on with `next_cursor`");
            return Err(Problem::invalid("page", rule));
        }
        Ok(())
    }

    pub fn offset(&self) -> usize {
        self.skip + (self.page - 1) * self.limit
    }
}

struct FacetList;

impl QueryRule<(Vec<Facet>, Vec<SpecFacet>)> for FacetList {
    fn read(&self, params: &mut Params, name: &'static str) -> Read<(Vec<Facet>, Vec<SpecFacet>)> {
        let mut facets = BTreeSet::new();
        let mut spec_facets = BTreeSet::new();
        for given in params.separated(name) {
            match (Facet::named(&given), SpecFacet::named(&given)) {
                (Some(facet), _) => facets.insert(facet),
                (None, Some(facet)) => spec_facets.insert(facet),
                (None, None) => {
                    return Err(wrong(name, &format!("{}, {SPEC_PREFIX}KEY", one_of(&Facet::NAMES)), &given));
                }
            };
        }
        if spec_facets.len() > FACETS {
            return Err(Problem::invalid(name, format!("may name at most {FACETS} specifications")));
        }
        Ok(Some((Vec::from_iter(facets), Vec::from_iter(spec_facets))))
    }

    fn schema(&self) -> Value {
        json!({"type": "string"})
    }
}
