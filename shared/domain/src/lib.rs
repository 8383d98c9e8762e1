//! Nearby's listings, searches and their rules, without I/O.
