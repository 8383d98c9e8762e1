//! Nearby's text analysis and the reading of a query.
