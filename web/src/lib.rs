//! Nearby's web app, embedded.
