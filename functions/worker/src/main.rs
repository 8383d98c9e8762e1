use std::num::NonZeroU32;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::anyhow;
use aws_lambda_events::sqs::{SqsBatchResponse, SqsEvent};
use lambda_runtime::{Error, LambdaEvent, service_fn};
use nearby_cache::ChangeLog;
use nearby_jobs::{Pool, TokenBucket};
use nearby_worker::Worker;
use tokio::time::Instant;

/// Left for recording what happened, and for reporting it.
const DEADLINE_MARGIN: Duration = Duration::from_secs(5);

fn main() -> ExitCode {
    nearby_lambda::start("worker", async |aws| {
        let rate =
            aws.settings.optional("NEARBY_INDEX_RATE")?.map_or(Worker::DEFAULT_DOCUMENTS_PER_SECOND, NonZeroU32::get);
        let table = aws.cache_table()?;
        let cache = Some((table.clone(), Arc::new(ChangeLog::new(table))));
        let pool =
            Worker { outbox: aws.outbox()?, index: aws.index()?, index_rate: Some(TokenBucket::new(rate)), cache }
                .into_pool();
        lambda_runtime::run(service_fn(|event| run_batch(&pool, event))).await.map_err(|error| anyhow!(error))
    })
}

async fn run_batch(pool: &Pool<Worker>, event: LambdaEvent<SqsEvent>) -> Result<SqsBatchResponse, Error> {
    // `cargo lambda watch` gives a deadline in 1970, which stands for none.
    let time_left = event.context.deadline().duration_since(SystemTime::now()).ok();
    let deadline = time_left.map(|left| Instant::now() + left.saturating_sub(DEADLINE_MARGIN));
    let records = event.payload.records.into_iter();
    let (ids, bodies): (Vec<_>, Vec<_>) =
        records.map(|record| (record.message_id, record.body.unwrap_or_default())).unzip();
    let mut response = SqsBatchResponse::default();
    for (id, _) in ids.into_iter().zip(pool.run_batch(&bodies, deadline).await).filter(|(_, is_done)| !is_done) {
        response.add_failure(id.unwrap_or_default());
    }
    Ok(response)
}
