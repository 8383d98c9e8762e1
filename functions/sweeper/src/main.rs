use std::process::ExitCode;

use anyhow::anyhow;
use lambda_runtime::{Error, LambdaEvent, service_fn};
use serde_json::{Value, json};

fn main() -> ExitCode {
    nearby_lambda::start("sweeper", async |aws| {
        let outbox = &aws.outbox()?.with_queue_for_scheduled_jobs(aws.fills_queue()?);
        let on_schedule = service_fn(|_: LambdaEvent<Value>| async move {
            let (sent, inspected) = tokio::join!(nearby_sweeper::sweep(outbox), nearby_sweeper::inspect(outbox));
            inspected?;
            Ok::<_, Error>(json!({"sent": sent?}))
        });
        lambda_runtime::run(on_schedule).await.map_err(|error| anyhow!(error))
    })
}
