//! Writes measurements to the log in CloudWatch's embedded metric format.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use serde_json::json;
use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::Context;

/// CloudWatch's limit for one metric in one line.
const MOST_VALUES: usize = 100;

pub struct MetricsLayer {
    namespace: String,
    function: &'static str,
    /// By name and unit.
    unwritten: Mutex<BTreeMap<(String, String), Vec<f64>>>,
}

#[derive(Default)]
struct Measurement {
    name: String,
    unit: String,
    /// `None` for the event that asks for a flush.
    value: Option<f64>,
}

impl Visit for Measurement {
    fn record_f64(&mut self, _: &Field, value: f64) {
        self.value = Some(value);
    }

    fn record_str(&mut self, field: &Field, text: &str) {
        text.clone_into(if field.name() == "name" { &mut self.name } else { &mut self.unit });
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}

impl MetricsLayer {
    pub fn new(namespace: String, function: &'static str) -> Self {
        Self { namespace, function, unwritten: Mutex::default() }
    }

    /// Returns how many values of this metric are now unwritten.
    fn add(&self, name: String, unit: String, value: f64) -> usize {
        let mut unwritten = self.unwritten.lock();
        let values = unwritten.entry((name, unit)).or_default();
        values.push(value);
        values.len()
    }

    fn flush(&self) {
        let unwritten = std::mem::take(&mut *self.unwritten.lock());
        if unwritten.is_empty() {
            return;
        }
        let metrics = Vec::from_iter(unwritten.keys().map(|(name, unit)| json!({"Name": name, "Unit": unit})));
        let directive = json!({"Namespace": self.namespace, "Dimensions": [["Function"]], "Metrics": metrics});
        let metadata = json!({"Timestamp": nearby_domain::now().as_millisecond(), "CloudWatchMetrics": [directive]});
        let mut line = json!({"_aws": metadata, "Function": self.function});
        for ((name, _), values) in unwritten {
            line[name] = if let [value] = values[..] { value.into() } else { values.into() };
        }
        println!("{line}");
    }
}

impl<S: Subscriber> Layer<S> for MetricsLayer {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut measurement = Measurement::default();
        event.record(&mut measurement);
        let Measurement { name, unit, value } = measurement;
        if value.is_none_or(|value| self.add(name, unit, value) == MOST_VALUES) {
            self.flush();
        }
    }
}
