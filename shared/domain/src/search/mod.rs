//! A search as the user asked for it, checked and in one canonical form.

mod criteria;
mod cursor;
mod label;
mod request;

pub use criteria::{BoundingBox, Criteria, CriteriaQuery, DEFAULT_RADIUS_KM, Near, Reach};
pub use cursor::Position;
pub use label::{Label, label_key};
pub use request::{DEFAULT_PAGE_SIZE, Facet, SORTS, Search, SearchQuery, Sort};
