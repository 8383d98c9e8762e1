//! `page` and `hitsPerPage`, or `offset` and `length`.

use nearby_domain::Problem;
use nearby_domain::limits::{PAGE_SIZE, PAGED_RESULTS};
use nearby_domain::search::DEFAULT_PAGE_SIZE;
use serde::Serialize;
use serde_json::{Value, json};

use crate::parameters::Parameters;

const GREATEST_POSITION: usize = i32::MAX as usize;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) enum Paging {
    /// Counted from 0.
    Page {
        number: usize,
        size: usize,
    },
    Range {
        offset: usize,
        length: usize,
    },
}

impl Paging {
    pub fn read(parameters: &mut Parameters) -> Result<Self, Problem> {
        let number = parameters.whole_number("page", 0..=GREATEST_POSITION)?.unwrap_or(0);
        let size = parameters.whole_number("hitsPerPage", 0..=PAGE_SIZE)?.unwrap_or(DEFAULT_PAGE_SIZE);
        let offset = parameters.whole_number("offset", 0..=GREATEST_POSITION)?;
        let length = parameters.whole_number("length", 0..=PAGE_SIZE)?;
        Ok(match offset.or(length) {
            Some(_) => Self::Range { offset: offset.unwrap_or(0), length: length.unwrap_or(size) },
            None => Self::Page { number, size },
        })
    }

    fn offset_and_length(self) -> (usize, usize) {
        match self {
            Self::Page { number, size } => (number.saturating_mul(size), size),
            Self::Range { offset, length } => (offset, length),
        }
    }

    pub fn is_out_of_reach(self) -> bool {
        self.offset_and_length().0 >= PAGED_RESULTS
    }

    /// How many hits to skip and to fetch. As on Algolia, those out of reach are left out, which is no error.
    pub fn reachable(self) -> (usize, usize) {
        let (offset, length) = self.offset_and_length();
        if self.is_out_of_reach() { (0, 0) } else { (offset, length.min(PAGED_RESULTS - offset)) }
    }

    /// The fields of a result that say where it lies among `total` hits.
    pub fn fields(self, total: u64) -> Vec<(&'static str, Value)> {
        match self {
            Self::Page { number, size } => {
                let pages = if size == 0 { 0 } else { total.min(PAGED_RESULTS as u64).div_ceil(size as u64) };
                vec![("page", json!(number)), ("nbPages", json!(pages)), ("hitsPerPage", json!(size))]
            }
            Self::Range { offset, length } => vec![("offset", json!(offset)), ("length", json!(length))],
        }
    }
}
