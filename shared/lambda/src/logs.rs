//! JSON logs, and metrics in CloudWatch's embedded format.

use nearby_jobs::metrics;
use serde_json::json;
use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

use crate::Settings;

pub fn init(function: &'static str, settings: &Settings) -> anyhow::Result<()> {
    let level = settings.optional("NEARBY_LOG")?.unwrap_or(LevelFilter::INFO);
    // Libraries log whole requests at their lower levels, tokens included.
    let ours = ["nearby", "request", "job"].map(|target| (target, level));
    let logs = tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false);
    let namespace = settings.optional("NEARBY_METRICS_NAMESPACE")?.unwrap_or_else(|| "Nearby".to_owned());
    tracing_subscriber::registry()
        .with(logs.with_filter(Targets::new().with_default(LevelFilter::WARN).with_targets(ours)))
        .with(
            Metrics { namespace, function }.with_filter(Targets::new().with_target(metrics::TARGET, LevelFilter::INFO)),
        )
        .try_init()?;
    // The default hook writes plain text, and a panic's message may quote a user's.
    std::panic::set_hook(Box::new(|panic| tracing::error!(at = panic.location().map(ToString::to_string), "panicked")));
    Ok(())
}

struct Metrics {
    namespace: String,
    function: &'static str,
}

#[derive(Default)]
struct Measurement {
    name: String,
    unit: String,
    value: f64,
}

impl Visit for Measurement {
    fn record_f64(&mut self, _: &Field, value: f64) {
        self.value = value;
    }

    fn record_str(&mut self, field: &Field, text: &str) {
        text.clone_into(if field.name() == "name" { &mut self.name } else { &mut self.unit });
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}

impl<S: Subscriber> Layer<S> for Metrics {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut measurement = Measurement::default();
        event.record(&mut measurement);
        let Measurement { name, unit, value } = measurement;
        let directive = json!({"Namespace": self.namespace, "Dimensions": [["Function"]], "Metrics": [{"Name": name, "Unit": unit}]});
        let metadata = json!({"Timestamp": nearby_domain::now().as_millisecond(), "CloudWatchMetrics": [directive]});
        println!("{}", json!({"_aws": metadata, "Function": self.function, name: value}));
    }
}
