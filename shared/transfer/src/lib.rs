//! Import and export of Nearby's listings as files.
