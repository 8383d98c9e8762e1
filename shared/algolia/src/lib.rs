//! Algolia's search protocol, translated to Nearby's search and back. docs/instantsearch.md describes it for users.
//!
//! [`request`] turns a body into [`Query`] values. [`Query::answer`] runs one and gives the part of its result that can
//! be cached, and [`Query::result`] adds the rest.

mod attribute;
mod facets;
mod filter_expression;
mod filters;
mod geo;
mod highlight;
mod hit;
mod index_name;
pub mod limits;
mod paging;
mod parameters;
mod query;
pub mod request;
pub mod schema;
mod unsupported;

pub use query::Query;
