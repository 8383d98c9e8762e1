//! Measurements as tracing events. On Lambda they become CloudWatch metrics; elsewhere nothing listens.

use std::time::Duration;

pub const TARGET: &str = "metric";

pub fn count(name: &'static str, value: usize) {
    tracing::info!(target: TARGET, name, unit = "Count", value = value as f64);
}

pub fn time(name: &'static str, value: Duration) {
    tracing::info!(target: TARGET, name, unit = "Milliseconds", value = value.as_micros() as f64 / 1e3);
}

/// Writes the measurements taken so far. They share a log line, because logs are charged by the byte.
pub fn flush() {
    tracing::info!(target: TARGET, flush = true);
}
