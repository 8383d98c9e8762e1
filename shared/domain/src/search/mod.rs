//! A search as the user asked for it, checked and in one canonical form.

mod criteria;
mod cursor;

pub use criteria::{Criteria, Label, Near, Reach, label_key};
pub use cursor::Position;
use serde::Serialize;

use crate::fields::{chosen, one_of};
use crate::limits::{PAGE_SIZE, PAGED_RESULTS};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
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
    pub const NAMES: [(&str, Self); 7] = [
        ("type", Self::Type),
        ("category", Self::Category),
        ("subcategory", Self::Subcategory),
        ("tag", Self::Tag),
        ("condition", Self::Condition),
        ("brand", Self::Brand),
        ("price", Self::Price),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// The label whose values it counts; prices are counted in ranges instead.
    pub fn label(self) -> Option<Label> {
        Label::ALL.into_iter().find(|label| label.name() == self.name())
    }
}

/// Equal searches are equal values, whatever the order and letter case of their parameters.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Search {
    pub criteria: Criteria,
    /// `match=all`: never add listings that lack a word.
    pub all_words: bool,
    pub sort: Sort,
    pub page: usize,
    pub limit: usize,
    pub after: Option<Position>,
    pub facets: Vec<Facet>,
}

impl Search {
    /// `only` is the type that the route stands for.
    pub fn read(mut params: Params, only: Option<ListingType>) -> Result<Self, Problem> {
        let criteria = Criteria::read(&mut params, only)?;
        let sort = match (params.choice("sort", &SORTS)?, &criteria.q) {
            (None, Some(_)) => Sort::Relevance,
            (None | Some(Sort::Relevance), None) => Sort::Featured,
            (Some(sort), _) => sort,
        };
        let mut search = Self {
            criteria,
            all_words: params.choice("match", &[("auto", false), ("all", true)])?.unwrap_or(false),
            sort,
            page: params.number("page", 1..=PAGED_RESULTS)?.unwrap_or(1),
            limit: params.number("limit", 1..=PAGE_SIZE)?.unwrap_or(DEFAULT_PAGE_SIZE),
            after: None,
            facets: read_facets(&mut params)?,
        };
        let cursor = params.text("cursor")?;
        params.finish()?;
        search.after = cursor.map(|cursor| search.position_in(&cursor)).transpose()?;
        search.check()?;
        Ok(search)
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
        (self.page - 1) * self.limit
    }
}

fn read_facets(params: &mut Params) -> Result<Vec<Facet>, Problem> {
    let facet =
        |name: &String| chosen(&Facet::NAMES, name).ok_or_else(|| wrong("facets", &one_of(&Facet::NAMES), name));
    let mut facets = params.separated("facets").iter().map(facet).collect::<Result<Vec<_>, _>>()?;
    facets.sort();
    facets.dedup();
    Ok(facets)
}
