//! Sets up JSON logs and metrics.

use nearby_jobs::metrics;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use crate::metrics::MetricsLayer;
use crate::settings::Settings;

pub fn init(function: &'static str, settings: &Settings) -> anyhow::Result<()> {
    let level = settings.optional("NEARBY_LOG")?.unwrap_or(LevelFilter::INFO);
    // Libraries log whole requests at their lower levels, tokens included.
    let ours = ["nearby", "request", "job"].map(|target| (target, level));
    let logs = tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false);
    let namespace = settings.optional("NEARBY_METRICS_NAMESPACE")?.unwrap_or_else(|| "Nearby".to_owned());
    tracing_subscriber::registry()
        .with(logs.with_filter(Targets::new().with_default(LevelFilter::WARN).with_targets(ours)))
        .with(
            MetricsLayer::new(namespace, function)
                .with_filter(Targets::new().with_target(metrics::TARGET, LevelFilter::INFO)),
        )
        .try_init()?;
    // The default hook writes plain text, and a panic's message may quote a user's.
    std::panic::set_hook(Box::new(|panic| tracing::error!(at = panic.location().map(ToString::to_string), "panicked")));
    Ok(())
}
