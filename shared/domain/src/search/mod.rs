//! A search as the user asked for it, checked and in one canonical form.

mod aggregations;
mod criteria;
mod cursor;
mod filter;
mod label;
mod property;
mod request;
mod spec_parameters;

pub use aggregations::{Aggregations, ValueCounts};
pub use criteria::{BoundingBox, Criteria, CriteriaQuery, DEFAULT_RADIUS_KM, Near, Reach};
pub use cursor::Position;
pub use filter::{Filter, NumberRange};
pub use label::{Label, label_key};
pub use property::{NumberProperty, TextProperty};
pub use request::{DEFAULT_PAGE_SIZE, Facet, SORTS, Search, SearchQuery, Sort};
pub use spec_parameters::SpecFacet;

pub use crate::specifications::SpecKey;
