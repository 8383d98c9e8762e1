//! Opens a segment's columns, which Tantivy calls fast fields.

use std::sync::Arc;

use tantivy::SegmentReader;
use tantivy::columnar::{Column, ColumnValues, DynamicColumn, HasAssociatedColumnType};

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
