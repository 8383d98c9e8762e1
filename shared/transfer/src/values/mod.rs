//! Values as people spell them in cells.

pub mod date;
pub mod header;
pub mod number;
pub mod place;
pub mod price;
pub mod state;
pub mod text;
pub mod town;
pub mod words;

pub use nearby_text::currency;

/// Why a cell cannot be read. It completes a sentence that starts with the cell's text.
pub type Cause = &'static str;
