use std::process::ExitCode;

use anyhow::anyhow;
use lambda_runtime::{Error, LambdaEvent, service_fn};
use serde_json::{Value, json};

fn main() -> ExitCode {
    nearby_lambda::start("sweeper", async |aws| {
        let outbox = &aws.outbox()?;
        let on_schedule = service_fn(|_: LambdaEvent<Value>| async move {
            nearby_sweeper::inspect(outbox).await?;
            Ok::<_, Error>(json!({"sent": nearby_sweeper::sweep(outbox).await?}))
        });
        lambda_runtime::run(on_schedule).await.map_err(|error| anyhow!(error))
    })
}
