//! Declares a request's input once, as a struct. Its parsing, its errors and its OpenAPI schema are derived from that.
//!
//! ```text
//! #[derive(Input)]
//! pub struct ReviewInput {
//!     /// Doc comments become OpenAPI descriptions.
//!     #[input(WholeNumber(1..=5))]
//!     rating: u8,
//!     #[input(Text(NOTE_CHARS))]
//!     text: Option<String>,
//! }
//!
//! let review = ReviewInput::read(body)?;
//! ```
//!
//! A field's attribute starts with one of the [`rules`]. The field is required unless it is an `Option` or has a default.
//!
//! | On a field | Meaning |
//! |---|---|
//! | `default`, `default = VALUE` | What an absent field becomes. |
//! | `only = [Product, Service]` | Other types of listing refuse the field as unknown. |
//! | `column = Prose` | The [`ColumnKind`] for import and export, where the rule's own does not fit. |
//! | `flatten`, in place of a rule | The fields of another input stand at this level. |
//!
//! | On the struct | Meaning |
//! |---|---|
//! | `check = Self::check` | A `fn(&self, &Fields) -> Result<(), Problem>` for rules that span fields. |
//! | `ignore = NAMES` | Fields that are dropped, so that an answer can be sent back as a request. |
//! | `also_output` | The struct is also part of answers and derives `ToSchema` for them itself. |
//!
//! Of several faults, a bad value is reported first, then an unknown field, a missing field and a failed check.
//!
//! `#[derive(QueryInput)]` does the same for query parameters, and `#[derive(Choice)]` names an enum's variants.

mod body;
mod column;
mod query;
pub mod rules;
mod schema;
#[cfg(test)]
mod tests;

pub use body::{DeclaredField, Input, Missing, Rule};
pub use column::ColumnKind;
pub use nearby_derive::{Choice, Input, QueryInput};
pub use query::{QueryInput, QueryRule, parameter};
pub(crate) use schema::named_schema;
pub use schema::{to_openapi, with_default};
