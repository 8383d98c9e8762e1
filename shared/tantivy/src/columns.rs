//! Opens a segment's columns, which Tantivy calls fast fields.

use std::io;
use std::ops::{Bound, Range};
use std::sync::Arc;

use tantivy::SegmentReader;
use tantivy::columnar::{Column, ColumnValues, DynamicColumn, HasAssociatedColumnType, StrColumn};

pub type Values<T> = Arc<dyn ColumnValues<T>>;

/// Empty if no document of the segment has the field.
pub fn column<T>(reader: &SegmentReader, name: &str) -> tantivy::Result<Column<T>>
where
    T: HasAssociatedColumnType + PartialOrd + Default,
    DynamicColumn: Into<Option<Column<T>>>,
{
    Ok(reader.fast_fields().column_opt(name)?.unwrap_or_else(|| Column::build_empty_column(reader.max_doc())))
}

/// One value for each document, with the default where it has none.
pub fn values<T>(reader: &SegmentReader, name: &str) -> tantivy::Result<Values<T>>
where
    T: HasAssociatedColumnType + PartialOrd + Default,
    DynamicColumn: Into<Option<Column<T>>>,
{
    Ok(column(reader, name)?.first_or_default_col(T::default()))
}

/// The ordinals of the column's terms in a range.
pub fn ordinals(column: &StrColumn, terms: Range<impl AsRef<[u8]>>) -> io::Result<Range<u64>> {
    let bounds = column.dictionary().term_bounds_to_ord(Bound::Included(terms.start), Bound::Excluded(terms.end))?;
    // Both stay bounds of the kind that they were. One beyond the last term may be any large number.
    let ordinal = |bound| match bound {
        Bound::Included(ordinal) | Bound::Excluded(ordinal) => u64::min(ordinal, column.num_terms() as u64),
        Bound::Unbounded => 0,
    };
    Ok(ordinal(bounds.0)..ordinal(bounds.1))
}
