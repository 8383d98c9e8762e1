//! Nearby's settings and wiring on AWS Lambda.

mod clients;
mod http;
mod logs;
mod mail;
mod metrics;
mod photo_bucket;
mod settings;

use std::process::ExitCode;

pub use clients::{Aws, dynamodb_config};
pub use http::serve_http;
pub use photo_bucket::PhotoBucket;
pub use settings::Settings;

/// A function's `main`: sets up logging, and reports a failed start with its cause.
pub fn start<F: Future<Output = anyhow::Result<()>>>(function: &'static str, run: impl FnOnce(Aws) -> F) -> ExitCode {
    let started = || {
        let settings = Settings::from_env();
        logs::init(function, &settings)?;
        // An invocation at a time needs one thread.
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async { run(Aws::new(settings)?).await })
    };
    match started() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{}", serde_json::json!({"level": "ERROR", "message": format!("{error:#}")}));
            ExitCode::FAILURE
        }
    }
}
