//! Nearby's query plan, and the search that runs it on any engine.
