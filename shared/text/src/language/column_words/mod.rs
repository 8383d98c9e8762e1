//! The words from which the importer infers what a column is when its header is no usual name, one file a language.

mod definition;
mod english;
mod german;
mod russian;

pub use definition::ColumnWords;
pub(super) use english::ENGLISH_COLUMNS;
pub(super) use german::GERMAN_COLUMNS;
pub(super) use russian::RUSSIAN_COLUMNS;
