//! When a segment's listings expire, so that a cached count can end with the first listing that it counts.

use tantivy::columnar::Column;
use tantivy::{DocId, SegmentReader};

/// The most listings that one search looks at in a segment, however many it has found.
const MOST_CHECKED: usize = 256;

pub struct Expiries {
    column: Option<Column<i64>>,
    /// The listings that have an expiry, the earliest first.
    in_order: Vec<DocId>,
}

impl Expiries {
    pub fn of(reader: &SegmentReader) -> tantivy::Result<Self> {
        let column = reader.fast_fields().column_opt::<i64>("expires")?;
        let expiry_of = |doc| Some((column.as_ref()?.first(doc)?, doc));
        let mut expiries = Vec::from_iter((0..reader.max_doc()).filter_map(expiry_of));
        expiries.sort_unstable();
        Ok(Self { in_order: expiries.iter().map(|(_, doc)| *doc).collect(), column })
    }

    /// A time in microseconds before which none of `docs` expires. They are in ascending order, and have not expired.
    ///
    /// It is their first expiry, unless they are many and the segment's next [`MOST_CHECKED`] listings to expire are
    /// all others. It is then the expiry that follows those.
    pub fn earliest_among(&self, docs: &[DocId], now_micros: i64) -> Option<i64> {
        let column = self.column.as_ref().filter(|_| !self.in_order.is_empty())?;
        if docs.len() <= MOST_CHECKED {
            return docs.iter().filter_map(|doc| column.first(*doc)).min();
        }
        let expired = self.in_order.partition_point(|doc| column.first(*doc) <= Some(now_micros));
        let upcoming = &self.in_order[expired..];
        let found = upcoming.iter().take(MOST_CHECKED).find(|doc| docs.binary_search(doc).is_ok());
        column.first(*found.or(upcoming.get(MOST_CHECKED))?)
    }
}
